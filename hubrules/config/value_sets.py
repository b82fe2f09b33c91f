"""Expand the ways of writing a set of values: lists, ranges, recurrences, templates, tables and named sets."""

from __future__ import annotations

import datetime as dt
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from hubrules.config.draft import Draft, present
from hubrules.config.model import ValueSet
from hubrules.documents.document import Place
from hubrules.documents.table_file import Table, read_table
from hubrules.errors import Unreadable
from hubrules.expressions.bind import Attribute
from hubrules.expressions.tree import KINDS, stored, written
from hubrules.limits import SETS_IN_ALL
from hubrules.scalars import NULLS, as_date, as_number, common_type, spell, tidy
from hubrules.wording import listed, quoted, suggestion

_FORMS = ("values", "from", "template", "table", "use")
_STEPS = {"day": 1, "week": 7}


class _Broken(Exception):
    def __init__(self, place: Place, message: str, hint: str | None = None) -> None:
        self.fault = place, message, hint


class SetBuilder:
    """`tables` has, for the place of each table in the config, the file, its rows and its column of values."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.limits = draft, draft.faults.limits
        self.specs = present(draft.data.get("sets"))
        self.named: dict[str, ValueSet | None] = {}
        self.tables: dict[Place, tuple[Path, Table, str]] = {}
        self.expanded = self.depth = 0

    def build(self, spec: Any, place: Place, column: str) -> ValueSet | None:
        """None, and a fault, if it is broken. `column` names the table's column where the config does not."""
        try:
            result = self._expand(spec, place, column)
            if not result.values:
                raise _Broken(place, "this set has no values")
        except _Broken as broken:
            self.draft.fault(*broken.fault)
        except Unreadable as error:
            self.draft.fault(place, error.message, error.hint)
        else:
            return result
        self.named, self.depth = {name: done for name, done in self.named.items() if done}, 0
        return None

    def _allow(self, size: int) -> None:
        self.limits.enforce("set_size", size, f"this set has {min(size, 10**18):,} values")
        self.expanded += size
        self.limits.enforce(
            "set_size", self.expanded, "the config's sets have too many values in all", times=SETS_IN_ALL
        )

    def _expand(self, spec: Any, place: Place, column: str) -> ValueSet:
        if isinstance(spec, dict):
            return self._refine(self._form(spec, place, column), spec, place)
        if not isinstance(spec, list):
            return ValueSet((_spelt(spec),))
        if any(isinstance(item, (dict, list)) for item in spec):
            parts = [self._expand(item, (*place, n), column) for n, item in enumerate(spec)]
            self._allow(sum(len(part.values) for part in parts))
            return self._distinct(join(parts), place)
        self._allow(len(spec))
        return self._distinct(ValueSet(tuple(map(_spelt, spec))), place)

    def _distinct(self, result: ValueSet, place: Place) -> ValueSet:
        if len(result.members) < len(result.values):
            raise _Broken(place, f"{quoted(Counter(result.values).most_common(1)[0][0])} is in this set twice")
        return result

    def _form(self, spec: dict[str, Any], place: Place, column: str) -> ValueSet:
        forms = [form for form in _FORMS if form in spec]
        if len(forms) != 1:
            raise _Broken(place, f"a set has exactly one of {listed([quoted(form) for form in _FORMS], 'or')}")
        if "values" in spec:
            return self._expand(spec["values"], (*place, "values"), column)
        if "use" in spec:
            return self._named(spec["use"], (*place, "use"), column)
        if "table" in spec:
            return self._table(spec, place, spec.get("column", column))
        if "template" in spec:
            return self._distinct(self._template(spec, place), place)
        dated = isinstance(spec["from"], str) or isinstance(spec["to"], str) or "every" in spec
        return self._distinct(self._dates(spec, place) if dated else self._numbers(spec, place), place)

    def _named(self, name: str, place: Place, column: str) -> ValueSet:
        if name not in self.specs:
            raise _Broken(place, f'there is no set named {quoted(name)} under "sets"', suggestion(name, self.specs))
        if name not in self.named:
            self.named[name] = None
            self.depth += 1
            self.limits.enforce("nesting", self.depth, "named sets use one another too deeply", times=0.2)
            self.named[name] = self._expand(self.specs[name], ("sets", name), column)
            self.depth -= 1
        if (result := self.named[name]) is None:
            raise _Broken(place, f"the set {quoted(name)} uses itself")
        return result

    def _numbers(self, spec: dict[str, Any], place: Place) -> ValueSet:
        start, end, step = spec["from"], spec["to"], spec.get("by", 1)
        if not 0 <= end - start < 1e15 or abs(start) >= 1e15 or not 1e-15 < step < 1e15:
            raise _Broken(
                place, f"this range, from {start} to {end}, {'runs backwards' if end < start else 'is too wide'}"
            )
        steps = (end - start) / step
        self._allow(int(steps) + 1)
        if not math.isclose(steps, round(steps), abs_tol=1e-9):
            raise _Broken(place, f"steps of {step} from {start} never reach {end}", 'Set "by", or change "to".')
        numbers = (start + n * step for n in range(round(steps) + 1))
        return ValueSet(tuple(spell(x if isinstance(x, int) else tidy(round(x, 14))) for x in numbers))

    def _dates(self, spec: dict[str, Any], place: Place) -> ValueSet:
        start, end = (as_date(str(spec[key])) for key in ("from", "to"))
        if start is None or end is None:
            key = "from" if start is None else "to"
            raise _Broken((*place, key), f"{quoted(spec[key])} is not a date written as YYYY-MM-DD")
        if "every" not in spec:
            raise _Broken(
                place, 'a range of dates lacks "every"', 'Add "every": "day", "week", "month" or "month-end".'
            )
        every, by = spec["every"], spec.get("by", 1)
        if end < start or by != int(by):
            raise _Broken(
                place, "this range of dates runs backwards" if end < start else '"by" must be whole for dates'
            )
        if every in _STEPS:
            days = range(start.toordinal(), end.toordinal() + 1, _STEPS[every] * int(by))
            self._allow(len(days))
            dates = [dt.date.fromordinal(day) for day in days]
        else:
            from calendar import monthrange

            months = range(start.year * 12 + start.month - 1, end.year * 12 + end.month, int(by))
            self._allow(len(months))
            day = 31 if every == "month-end" else start.day
            dates = [dt.date(n // 12, n % 12 + 1, min(day, monthrange(n // 12, n % 12 + 1)[1])) for n in months]
        if dates[0] != start or dates[-1] != end:
            raise _Broken(
                place,
                f"every {every} from {start} ({start:%A}) does not end on {end} ({end:%A})",
                f"The dates run from {dates[0]} to {dates[-1]}.",
            )
        return ValueSet(tuple(map(str, dates)))

    def _template(self, spec: dict[str, Any], place: Place) -> ValueSet:
        template, specs = spec["template"], spec["with"]
        if odd := set(re.findall(r"\{([^{}]*)\}", template)).symmetric_difference(specs):
            raise _Broken(place, f'{quoted(min(odd))} must be both in braces in the template and a key of "with"')
        parts = {name: self._expand(part, (*place, "with", name), name).filled for name, part in specs.items()}
        self._allow(math.prod(map(len, parts.values())))
        rows = [dict(zip(parts, values, strict=True)) for values in itertools.product(*parts.values())]
        numeric = {name: name.upper() for name, values in parts.items() if common_type(values) == "integer"}

        def filled(row: dict[str, str]) -> str:
            return re.sub(r"\{([^{}]*)\}", lambda match: row[match[1]], template)

        by_value = {filled(row): row for row in rows}
        attributes = {name: _attribute({value: row[name] for value, row in by_value.items()}) for name in parts}
        families = {value: filled(row | numeric) for value, row in by_value.items()}
        return ValueSet(tuple(map(filled, rows)), attributes=attributes, families=families)

    def _table(self, spec: dict[str, Any], place: Place, key: str) -> ValueSet:
        faults, path = self.draft.faults, self.draft.file((*place, "table"), spec["table"])
        if not faults.source.is_file(path):
            hint = "Its path starts from the folder of the config that names it."
            raise _Broken((*place, "table"), f"there is no table {quoted(spec['table'])}", hint)
        faults.files.setdefault(path, {})
        try:
            table = read_table(path, key, faults.source, self.limits)
        except Unreadable as error:
            faults.add(path, error.line, error.message, error.hint)
            raise _Broken((*place, "table"), f"the table {quoted(spec['table'])} cannot be read") from error
        faults.note_encoding(path, table.encoding)
        if key not in table.columns:
            hint = f'Name the column of values with "column". {suggestion(key, table.columns) or ""}'.strip()
            raise _Broken((*place, "column"), f"{quoted(spec['table'])} has no column {quoted(key)}", hint)
        values = table.columns[key]
        self._allow(len(values))
        seen: dict[str, tuple[str, ...]] = {}
        for value, line, row in zip(values, table.lines, zip(*table.columns.values(), strict=True), strict=True):
            if not value:
                faults.add(path, line, f"{key} is empty")
            elif value in seen:
                faults.add(
                    path,
                    line,
                    f"{key} {quoted(value)} is in the table twice",
                    None,
                    "warning" if seen[value] == row else "error",
                )
            seen[value] = row
        self.tables[place] = path, table, key
        others = {name: cells for name, cells in table.columns.items() if name != key}
        attributes = {name: _attribute(dict(zip(values, cells, strict=True))) for name, cells in others.items()}
        return ValueSet(tuple(dict.fromkeys(filter(None, values))), attributes=attributes)

    def _refine(self, result: ValueSet, spec: dict[str, Any], place: Place) -> ValueSet:
        if added := spec.get("attributes"):
            extra = {
                name: _attribute(dict.fromkeys(result.filled, _spelt(value) or "")) for name, value in added.items()
            }
            result = evolve(result, attributes={**result.attributes, **extra})
        for name, wanted in spec.get("where", {}).items():
            result = self._filtered(result, name, wanted, (*place, "where", name))
        if "required" in spec:
            required = spec["required"]
            if not isinstance(required, bool):
                required = self._expand(required, (*place, "required"), "").filled
                self._among(required, result, (*place, "required"))
            result = evolve(result, required=tuple(result.filled if required is True else required or ()))
        if spellings := spec.get("spellings"):
            spellings = {other: spell(value) for other, value in spellings.items()}
            self._among(spellings.values(), result, (*place, "spellings"))
            if both := [other for other in spellings if other in result.members]:
                raise _Broken(
                    (*place, "spellings", both[0]), f"{quoted(both[0])} is both a value and a spelling of one"
                )
            result = evolve(result, spellings={**result.spellings, **spellings})
        return result

    def _filtered(self, result: ValueSet, name: str, wanted: Any, place: Place) -> ValueSet:
        if name not in result.attributes:
            raise _Broken(place, f"this set has no attribute {quoted(name)}", suggestion(name, result.attributes))
        kind, values = result.attributes[name]
        has = {value: written(values.get(value), kind) for value in result.filled}
        options = self._expand(wanted, place, name).members
        if never := options.difference(has.values()):
            hint = suggestion(odd := min(never, key=str), set(filter(None, has.values())))
            raise _Broken(place, f"no value has {name} {quoted(odd)}", hint)
        kept = dict.fromkeys(value for value in has if has[value] in options)
        return evolve(
            result,
            values=tuple(kept),
            required=tuple(value for value in result.required if value in kept),
            spellings={other: value for other, value in result.spellings.items() if value in kept},
        )

    def _among(self, values: Iterable[str], result: ValueSet, place: Place) -> None:
        for value in values:
            if value not in result.members:
                raise _Broken(
                    place, f"{quoted(value)} is not one of this set's values", suggestion(value, result.filled)
                )


def join(parts: list[ValueSet]) -> ValueSet:
    return ValueSet(
        tuple(value for part in parts for value in part.values),
        tuple(value for part in parts for value in part.required),
        {other: value for part in parts for other, value in part.spellings.items()},
        all_attributes(parts),
        {value: family for part in parts for value, family in part.families.items()},
    )


def all_attributes(parts: Iterable[ValueSet]) -> dict[str, Attribute]:
    """The attributes of several sets together. Where two disagree on a value, the first holds."""
    found: dict[str, list[Attribute]] = {}
    for part in parts:
        for name, attribute in part.attributes.items():
            if not any(attribute is other for other in found.setdefault(name, [])):
                found[name].append(attribute)
    return {name: each[0] if len(each) == 1 else _merged(each) for name, each in found.items()}


def _merged(attributes: list[Attribute]) -> Attribute:
    texts = {value: written(x, kind) or "" for kind, values in reversed(attributes) for value, x in values.items()}
    return _attribute(texts)


def _attribute(texts: Mapping[str, str]) -> Attribute:
    known = {value: text for value, text in texts.items() if text not in NULLS}
    distinct = list(set(known.values()))
    if distinct and {text.upper() for text in distinct} <= {"TRUE", "FALSE"}:
        return Attribute("boolean", {value: text.upper() == "TRUE" for value, text in known.items()})
    numeric = all(as_number(text) is not None and not re.fullmatch("0[0-9]+", text) for text in distinct)
    kind = "number" if numeric else KINDS[common_type(distinct)]
    return Attribute(kind, {value: stored(text, kind) for value, text in known.items()})


def _spelt(value: object) -> str | None:
    return value if value is None or isinstance(value, str) else spell(value)
