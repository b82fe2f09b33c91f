"""The optional checks of hubValidations that we know, each restated as a native rule."""

from typing import Any, NamedTuple

from hubrules.codes import DERIVED_VALUE
from hubrules.config.draft import Draft, Origin
from hubrules.config.hubverse.formulas import attribute_reference, reference, shown, verbatim
from hubrules.config.hubverse.r_code import NotUnderstood, PeriodInDays
from hubrules.scalars import spell
from hubrules.wording import counted


class CheckCall(NamedTuple):
    """One use of an optional check: its arguments with their defaults, and the draft that its rule is for."""

    rule_id: str
    args: dict[str, Any]
    origin: Origin
    draft: Draft

    def names(self, *keys: str) -> list[str]:
        """The arguments with these keys, each of which must be the name of something."""
        if not all(isinstance(self.args[key], str) for key in keys):
            raise NotUnderstood(f"needs a name for each of {', '.join(keys)}")
        return [self.args[key] for key in keys]


def timediff_rule(call: CheckCall) -> dict[str, Any]:
    """One date is a fixed period after another, or that period for each step of the horizon."""
    start, end = call.names("t0_colname", "t1_colname")
    formula = f"{reference(start)} + {_period(call)}"
    return {
        "id": DERIVED_VALUE,
        "check": f"{reference(end)} == {formula}",
        "column": end,
        "message": f"{verbatim(end)} is {shown(reference(end))}, but must be {shown(formula)}",
        "hint": _period_in_words(call, start),
    }


def _period_in_words(call: CheckCall, start: str) -> str:
    sentence = f"It is {counted(int(call.args['timediff']), 'day')} after {start}"
    if "horizon_colname" in call.args:
        sentence += f" for each step of {call.args['horizon_colname']}"
    return f"{sentence}."


def _period(call: CheckCall) -> str:
    """The time between the two dates, as an expression such as `weeks(horizon)`."""
    days = call.args["timediff"]
    if not isinstance(days, PeriodInDays):
        raise NotUnderstood("has a timediff that is not in days or weeks")
    unit = "days"
    count = int(days)
    if days % 7 == 0:
        unit = "weeks"
        count = days // 7
    if "horizon_colname" not in call.args:
        return f"{unit}({count})"
    (horizon,) = call.names("horizon_colname")
    if count == 1:
        return f"{unit}({reference(horizon)})"
    return f"{unit}({reference(horizon)} * {count})"


def population_rule(call: CheckCall) -> dict[str, Any]:
    """A count is below the population of its place, which a table gives."""
    file, size_column, location = call.names("popn_file_path", "popn_col", "location_col")
    targets = _targets(call.args["targets"])
    _add_lookup(call, location, file)
    people = attribute_reference(location, size_column)
    rule = {
        "id": call.rule_id,
        "description": f"A count is below the population of its {location}.",
        "check": f"{people} is not None and value < {people}",
        "column": "value",
        "message": "{value} is not below the population, which the hub's table gives as " + shown(people),
    }
    if targets:
        rule["where"] = " or ".join(_is_target(call.draft, keys) for keys in targets)
    return rule


def _targets(given: Any) -> list[dict[str, Any]]:
    """The keys of each target that a check is for. No targets means all."""
    if not given:
        return []
    targets = given if isinstance(given, list) else [given]
    if not all(isinstance(keys, dict) and keys for keys in targets):
        raise NotUnderstood("has targets that are not lists of target keys")
    return targets


def _add_lookup(call: CheckCall, location: str, file: str) -> None:
    """Give the column of places the attributes in a table, whose path starts from the hub's root."""
    column = call.draft.data["columns"].get(location)
    if column is None:
        return  # The rule names the column, so binding it finds the fault.
    lookup = {"table": f"../{file}", "column": location}
    if column.get("lookup", lookup) != lookup:
        raise NotUnderstood("names a second table of populations")
    column["lookup"] = lookup
    call.draft.origins["columns", location, "lookup"] = call.origin


def _is_target(draft: Draft, keys: dict[str, Any]) -> str:
    """An expression for whether a row has all of a target's keys."""
    return " and ".join(_has_value(draft, column, wanted) for column, wanted in keys.items())


def _has_value(draft: Draft, column: str, wanted: Any) -> str:
    values = wanted if isinstance(wanted, list) else [wanted]
    if draft.data["columns"].get(column, {}).get("type") == "text":
        values = [spell(value) for value in values]
    if len(values) == 1:
        return f"{reference(column)} == {values[0]!r}"
    return f"{reference(column)} in {values!r}"


def team_size_rule(call: CheckCall) -> dict[str, Any]:
    """A team has no more than so many models."""
    most = call.args["n_max"]
    if not isinstance(most, (int, float)):
        raise NotUnderstood("has an n_max that is not a number")
    return {
        "id": call.rule_id,
        "description": f"A team has at most {spell(most)} models.",
        "check": f"count() <= {most}",
        "by": ["model.team"],
        "message": "the team {model.team} has {count()} models, and may have " + spell(most),
    }
