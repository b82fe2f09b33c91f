"""The `observed` key: where a hub's observations are, and how their table maps to the hub's columns."""

from typing import Any

from hubrules.config.declarations import with_defaults
from hubrules.config.draft import Draft
from hubrules.expressions.bind import Scope
from hubrules.scalars import as_date, spell
from hubrules.wording import quoted

_KEY = "observed"


def observed_data(draft: Draft, scope: Scope, columns: list[str]) -> dict[str, Any]:
    """The fields of the hub's `ObservedData`. Only the config is looked at, never the data."""
    spec = with_defaults(draft.data, _KEY)
    for key in ("columns", "names", "fill"):
        for column in spec.get(key, ()):
            if not draft.is_inherited((_KEY, key)):  # A kind of file may lack some of the hub's columns.
                draft.knows(column, columns, (_KEY, key, column), "column")
    if "value" in spec and "targets" in spec:
        hint = 'Keep "value" for one column of values, or "targets" for a column for each target.'
        draft.fault((_KEY, "value"), '"value" and "targets" cannot both be given', hint)
    if "as_of" in spec and not as_date(spec["as_of"]):
        draft.fault((_KEY, "as_of"), f"{quoted(spec['as_of'])} is not a date", "Write it as YYYY-MM-DD.")
    names = {
        column: _other_names(draft, scope, column, given)
        for column, given in spec.get("names", {}).items()
        if column in columns
    }
    return {**spec, "names": names, "where": _spelt(spec.get("where", {})), "fill": _spelt(spec.get("fill", {}))}


def _spelt(values: dict[str, Any]) -> dict[str, str]:
    return {key: spell(value) for key, value in values.items()}


def _other_names(draft: Draft, scope: Scope, column: str, given: str | dict[str, Any]) -> dict[str, str]:
    """The hub's value for each name that the table uses. They are `given`, or are those in the attribute given."""
    if not isinstance(given, str):
        return _spelt(given)
    place = (_KEY, "names", column)
    attributes = scope.names[column].attributes
    if not draft.knows(given, attributes, place, f"attribute of {column} named"):
        return {}
    names: dict[str, str] = {}
    for value, attribute in attributes[given].values.items():
        if attribute is not None and names.setdefault(spell(attribute), value) != value:
            both = f"{quoted(names[spell(attribute)])} and {quoted(value)}"
            draft.fault(place, f"{both} have the same {given}, so it cannot stand for either")
            break
    return names
