"""Refuse to score a unit that a model has forecast twice, under two of the hub's words for one output type."""

import itertools
from collections.abc import Sequence

from hubrules import kernels as k
from hubrules.analysis.predictions import Predictions
from hubrules.config.model import Hub
from hubrules.errors import HubrulesError
from hubrules.wording import quoted


class RivalOutputs(HubrulesError):
    """A unit has two forecasts that get the same scores, and the caller has not chosen between them."""


def refuse_rivals(hub: Hub, scored: Sequence[Predictions]) -> None:
    """A unit has one score of each kind, and nothing says which of two forecasts should give it."""
    for first, second in itertools.combinations(scored, 2):
        if _are_rivals(first, second):
            words = first.output.word, second.output.word
            test = f'"{hub.output_columns.type} != {words[1]!r}"'
            raise RivalOutputs(
                f"nothing was written, as some units have both {quoted(words[0])} and {quoted(words[1])}, which get"
                f" the same scores. Choose one, as in: --where {test} (in Python, where={test})"
            )


def _are_rivals(first: Predictions, second: Predictions) -> bool:
    if first.output.type != second.output.type or first.output.word == second.output.word:
        return False
    ours, theirs = first.units, second.units
    if ours.columns.keys() != theirs.columns.keys():
        return False
    return bool(k.lookup(ours.columns, theirs.columns, ours.size).null_count < ours.size)
