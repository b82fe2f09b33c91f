"""Check and read the arguments of the functions that analyse forecasts."""

import datetime as dt
from collections.abc import Sequence

from hubrules.analysis.predictions import MODEL
from hubrules.config.model import Hub
from hubrules.errors import HubrulesError
from hubrules.expressions.bind import bind
from hubrules.expressions.parse import normal
from hubrules.expressions.tree import ExpressionError, Node
from hubrules.layout.rounds import group_of
from hubrules.wording import quoted, quoted_list


def known_round(hub: Hub, round: str | dt.date) -> str:
    """The id of one of the hub's rounds."""
    id = str(round.date() if isinstance(round, dt.datetime) else round)
    group_of(hub, id)
    return id


def check_choice(what: str, given: str | None, choices: Sequence[str]) -> None:
    if given is not None and given not in choices:
        raise HubrulesError(f"there is no {what} {quoted(given)}. Use {quoted_list(choices, 'or')}, or leave it out.")


def selection(hub: Hub, where: str | None) -> Node | None:
    """`where` as a test of a unit. It may use the task columns, round, model, series and output type."""
    if where is None:
        return None
    usable = {*hub.columns, *hub.forecasts.series, "round", MODEL, hub.output_columns.type}
    names = {
        name: about for name, about in hub.scope.names.items() if name in usable.difference(hub.columns_of_the_row)
    }
    try:
        return bind(where, hub.scope._replace(names=names), "boolean")
    except ExpressionError as error:
        message = f"where: {error.pointed(normal(where))}. {error.hint or ''}"
        raise HubrulesError(message.strip()) from error
