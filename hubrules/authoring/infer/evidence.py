"""What one forecast shows of its hub. It is small, so that of many files can be kept and their rows let go."""

import datetime as dt
import re
import sys
from collections import defaultdict
from typing import NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.authoring.date_rules import DateRule, rules_for
from hubrules.authoring.infer.layout import Submission
from hubrules.authoring.infer.roles import WIDEST_SUM, ColumnRoles, distances_from_one, mostly_sum_to_one
from hubrules.authoring.infer.specimen import Specimen, filled
from hubrules.config.hubverse.formulas import attribute_reference, reference
from hubrules.kernels import Array, Categorical
from hubrules.scalars import ColumnType, as_date, as_number, common_type, spell, tidy

STEP = "{n}"
_FIRST_STEP = re.compile(r"(?<![^\s_])(0|-?[1-9][0-9]{0,2})(?![^\s_])")
_MOST_IDS = 5000
_MOST_DIGITS = 12


class OutputEvidence(NamedTuple):
    """`in_every_unit` are the ids that no unit lacks. `off_one` is how far the worst sum is from 1, if it is near."""

    ids: tuple[str | None, ...]
    in_every_unit: frozenset[str | None]
    lowest: float
    highest: float
    off_one: float | None
    has_gaps: bool


class Evidence(NamedTuple):
    """Most of it is by family: a target with `STEP` in place of its number, or None in a hub with no targets.

    `values`, `rules` and `beside_ids` are then by column, and `outputs` by the hub's word. `by_target` has, for each
    column that follows from the target alone, its cell for each target.
    """

    submission: Submission
    types: dict[str, ColumnType]
    values: dict[str | None, dict[str, tuple[str | None, ...]]]
    outputs: dict[str | None, dict[str | None, OutputEvidence]]
    rules: dict[str | None, dict[str, list[DateRule]]]
    beside_ids: dict[str | None, dict[str, dict[str, str]]]
    by_target: dict[str, dict[str, str | None]]

    def cells(self, column: str) -> set[str | None]:
        return {value for by_column in self.values.values() for value in by_column[column]}


def family_of(text: str) -> tuple[str, int | None]:
    """The text with `STEP` in place of its first number, and that number."""
    found = _FIRST_STEP.search(text)
    if found is None or found[0] == text or re.search("[{}]", text):
        return text, None
    return text[: found.start()] + STEP + text[found.end() :], int(found[0])


def evidence_of(submission: Submission, specimen: Specimen, roles: ColumnRoles) -> Evidence:
    names = roles.task_columns(specimen.cells)
    texts = {name: filled(specimen.cells[name].values) for name in names}
    types = {name: _type_shown(texts[name]) for name in names if texts[name]}
    evidence = Evidence(submission, types, values={}, outputs={}, rules={}, beside_ids={}, by_target={})
    dates = [name for name in names if types.get(name) == "date"]
    families = _families(specimen, roles)
    for family in families.values:
        part = _rows(specimen, k.rows_of(families.holds(family))) if len(families.values) > 1 else specimen
        evidence.values[family] = {name: _distinct(part.cells[name]) for name in names}
        evidence.outputs[family] = _outputs(part, roles)
        evidence.beside_ids[family] = {name: _beside_ids(part, name, str(roles.id)) for name in roles.sides}
        if round := as_date(submission.round):
            evidence.rules[family] = {name: _date_rules(part, name, types, roles.target, round) for name in dates}
    if roles.target:
        evidence.by_target.update(_dates_by_target(specimen, roles.target, dates))
    return evidence


def _type_shown(texts: list[str]) -> ColumnType:
    """A long run of digits is a code, such as a census block's, which would lose its last ones as a number."""
    if any(text.isdigit() and len(text) > _MOST_DIGITS for text in texts):
        return "text"
    return common_type(texts)


def _dates_by_target(specimen: Specimen, target: str, dates: list[str]) -> dict[str, dict[str, str | None]]:
    following = [name for name in dates if specimen.determines([target], name)]
    return {name: dict(k.distinct_rows([specimen.cells[target], specimen.cells[name]])) for name in following}


def _families(specimen: Specimen, roles: ColumnRoles) -> Categorical:
    if roles.target is None:
        return _empty_column(specimen)
    targets = specimen.cells[roles.target]
    return k.merged([target and family_of(target)[0] for target in targets.values], targets.codes)


def _empty_column(specimen: Specimen) -> Categorical:
    return Categorical([None], k.repeat(0, len(specimen.values)))


def _rows(specimen: Specimen, rows: Array) -> Specimen:
    cells = {name: column.take(rows) for name, column in specimen.cells.items()}
    return specimen._replace(cells=cells, values=specimen.values.take(rows))


def _distinct(column: Categorical) -> tuple[str | None, ...]:
    values = (column.values[code] for code in pc.unique(column.codes).to_pylist())
    return tuple(value and sys.intern(value) for value in values)


def _beside_ids(specimen: Specimen, side: str, id_column: str) -> dict[str, str]:
    rows = k.distinct_rows([specimen.cells[id_column], specimen.cells[side]])
    return {str(_one_spelling(id)): str(_one_spelling(cell)) for id, cell in rows if id and cell}


def _outputs(specimen: Specimen, roles: ColumnRoles) -> dict[str | None, OutputEvidence]:
    words = specimen.cells[roles.type] if roles.type else _empty_column(specimen)
    return {word: _output(_rows(specimen, k.rows_of(words.holds(word))), roles) for word in _distinct(words)}


def _output(specimen: Specimen, roles: ColumnRoles) -> OutputEvidence:
    units = specimen.groups(name for name in roles.task_columns(specimen.cells) if name not in roles.sides)
    ids = specimen.cells[roles.id] if roles.id else _empty_column(specimen)
    rows_by_id: dict[str | None, int] = defaultdict(int)
    for counted in pc.value_counts(ids.codes)[:_MOST_IDS].to_pylist():
        rows_by_id[_one_spelling(ids.values[counted["values"]])] += counted["counts"]
    extremes = pc.min_max(specimen.values).as_py()
    distances = distances_from_one(units, specimen.values)
    near = distances.filter(pc.less_equal(distances, WIDEST_SUM))
    return OutputEvidence(
        ids=tuple(rows_by_id),
        in_every_unit=frozenset(id for id, rows in rows_by_id.items() if rows >= units.size),
        lowest=extremes["min"] or 0,
        highest=extremes["max"] or 0,
        off_one=pc.max(near).as_py() if mostly_sum_to_one(distances) else None,
        has_gaps=specimen.values.null_count > 0,
    )


def _one_spelling(id: str | None) -> str | None:
    number = as_number(id or "")
    if id is None or number is None or id.isdigit():
        return id
    return spell(tidy(number))


def _date_rules(
    specimen: Specimen, date: str, types: dict[str, ColumnType], target: str | None, round: dt.date
) -> list[DateRule]:
    """The rules by which the date follows, in every row, from a column of whole numbers or the target's number."""
    steps = {reference(name): specimen.cells[name] for name, type in types.items() if type == "integer"}
    if target:
        targets = specimen.cells[target]
        numbers = [family_of(text or "")[1] for text in targets.values]
        steps[attribute_reference(target, "n")] = Categorical(numbers, targets.codes)
    rules: list[DateRule] = []
    for horizon, column in steps.items():
        rows = [row for row in k.distinct_rows([column, specimen.cells[date]]) if row != (None, None)]
        if rows and all(None not in row for row in rows):
            pairs = {(int(step), (dt.date.fromisoformat(end) - round).days) for step, end in rows}
            rules += rules_for(horizon, pairs, round)
    return rules
