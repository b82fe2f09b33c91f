"""Judge the header and the single cells of one file of a hubverse dataset."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from attrs import evolve

from hubrules import kernels as k
from hubrules.checks.target_data.form import HubverseForm, vocabulary_of
from hubrules.config.model import Hub
from hubrules.documents.dates import likely_orders
from hubrules.kernels import Array, Categorical
from hubrules.observed.read import DataSheet
from hubrules.observed.roles import ID, TYPE
from hubrules.observed.table import values_in
from hubrules.reading.arrow_columns import stored_as
from hubrules.reading.cells import judge
from hubrules.reading.column_types import ARROW_TYPES
from hubrules.reading.header import match_columns
from hubrules.reading.names import plain_name
from hubrules.reading.sheet import Fault, Sheet
from hubrules.reading.splicing import marked_faulty
from hubrules.reading.suggestions import Offer, Suggestions
from hubrules.reading.values import judge_values
from hubrules.reading.vocabulary import Notation, Vocabulary
from hubrules.scalars import NULLS, as_date, spell
from hubrules.wording import quoted, quoted_list


class JudgedFile(NamedTuple):
    """One file's columns in the hub's spelling, its partition's among them.

    `cells` has `BAD` for each faulty cell, where `as_written` has its text. `value` is null if empty or faulty.
    """

    cells: dict[str, Categorical]
    as_written: dict[str, Categorical]
    value: Array
    is_empty: Array
    faults: list[Fault]


class _OfAnyRound(Suggestions):
    """An observation is of no one round, so every value of the column is offered."""

    options: list[str]

    def offer(self, row: int) -> Offer:
        return Offer(self.options)


def judge_file(hub: Hub, form: HubverseForm, data: DataSheet) -> JudgedFile:
    sheet = _with_partition(data)
    positions, _, faults = match_columns(sheet, [*form.required, *form.optional], form.optional)
    faults = [*sheet.faults, *faults, *_header_faults(form, data)]
    mistyped = {fault.column: fault for fault in _type_faults(form, data.sheet, positions)}
    written = {name: k.as_categorical(sheet.columns[at]) for name, at in positions.items() if name != form.value}
    judged = JudgedFile({}, {}, pa.nulls(sheet.size, k.FLOAT), k.repeat(False, sheet.size, k.BOOL), faults)
    faults += mistyped.values()
    for name in sorted(written, key=lambda name: name == ID):
        found = _judge_column(hub, form, sheet, name, written[name], judged)
        faults += [fault for fault in found if not (fault.repair and name in mistyped)]
    if form.value not in positions:
        return judged
    column = sheet.columns[positions[form.value]]
    value, is_empty, found = judge_numbers(form.value, column, sheet, whole=form.types[form.value] == "integer")
    faults += found
    return judged._replace(value=value, is_empty=is_empty)


def judge_numbers(
    name: str, column: Categorical | Array, sheet: Sheet, *, whole: bool = False
) -> tuple[Array, Array, list[Fault]]:
    """The numbers, whether each cell is empty, and the faults. An empty cell is none: nothing was observed."""
    value, _, found = judge_values(name, column, sheet, as_integers=whole)
    faults = [fault for fault in found if fault.code != "missing-value"]
    is_empty = k.repeat(False, sheet.size, k.BOOL)
    for fault in found:
        if fault.code == "missing-value":
            is_empty = k.mask_of(fault.rows, sheet.size)
    fractions = k.rows_of(pc.not_equal(value, pc.floor(value)))
    if whole and len(fractions):
        message = f"{name} {spell(value[k.first(fractions)].as_py())} is not a whole number"
        faults.append(Fault("bad-type", message, "All the hub's values are integers.", rows=fractions, column=name))
    return value, is_empty, faults


def _with_partition(data: DataSheet) -> Sheet:
    """The sheet, with the columns that its folders add after its own."""
    sheet = data.sheet
    own = set(map(plain_name, sheet.names))
    added = [plain for plain in data.cells if plain not in own]
    return evolve(
        sheet,
        names=[*sheet.names, *(data.names[plain] for plain in added)],
        columns=[*sheet.columns, *(data.cells[plain] for plain in added)],
    )


def _header_faults(form: HubverseForm, data: DataSheet) -> Iterator[Fault]:
    lines = data.sheet.header_lines
    if form.date is None:
        hint = "Write the dates as YYYY-MM-DD, and name their column as date_col in hub-config/target-data.json."
        yield Fault("missing-column", "there is no column of dates", hint, lines=lines)
    own = list(map(plain_name, data.sheet.names))
    if clashing := sorted(data.names[plain] for plain in data.repeated if own.count(plain) == 1):
        message = f"the file and its folder's name disagree on {quoted_list(clashing)}"
        yield Fault("extra-column", message, "Keep it in one of the two.", column=clashing[0], lines=lines)


def _type_faults(form: HubverseForm, sheet: Sheet, positions: Mapping[str, int]) -> Iterator[Fault]:
    """Neither a CSV file nor a folder's name stores a type."""
    for name, position in positions.items():
        if position >= len(sheet.types) or name not in form.types:
            continue
        stored, wanted = sheet.types[position], form.types[name]
        if stored_as(stored) != wanted:
            message = f"the column {name} is stored as {stored}, and must be {ARROW_TYPES[wanted]}"
            yield Fault("bad-type", message, "Cast it before writing.", column=name)


def _judge_column(
    hub: Hub, form: HubverseForm, sheet: Sheet, name: str, written: Categorical, judged: JudgedFile
) -> list[Fault]:
    """Add one column to those that are `judged`, and give its faults."""
    if name not in form.types:
        judged.cells[name] = judged.as_written[name] = written
        return []
    faults: list[Fault] = []
    if name == ID and TYPE in judged.cells:
        written, faults = _without_needless_ids(written, judged.cells[TYPE])
    vocabulary = vocabulary_of(hub, form, name)
    notation = _notation(hub, sheet, written, vocabulary)
    suggestions = _OfAnyRound(hub=hub, group=hub.groups[0], written={}, column=name, date_orders=notation.date_orders)
    suggestions.options = [value for value in vocabulary.values if value not in form.no_series]
    cells, best_spelling, found = judge(written, vocabulary, notation, suggestions, numeric=name == ID)
    judged.as_written[name] = k.merged(best_spelling.values, best_spelling.codes)
    if name in hub.target_columns:
        cells, refused = _without_targets_of_no_series(form, name, cells)
        faults += refused
    judged.cells[name] = cells
    return [*found, *faults]


def _notation(hub: Hub, sheet: Sheet, written: Categorical, vocabulary: Vocabulary) -> Notation:
    notation = Notation(typed=sheet.origin == "typed", decimal_commas=sheet.separator != ",")
    if not vocabulary.has_dates:
        return notation
    in_other_forms = [text for text in values_in(written) if not as_date(text)]
    return notation._replace(date_orders=likely_orders([(in_other_forms, None)], hub.rounds))


def _without_needless_ids(ids: Categorical, types: Categorical) -> tuple[Categorical, list[Fault]]:
    """Only a pmf and a CDF have ids in oracle output."""
    takes_none = types.spread([isinstance(type, str) and type not in ("pmf", "cdf") for type in types.values], k.BOOL)
    has_one = ids.spread([id is not None and id not in NULLS for id in ids.values], k.BOOL)
    is_needless = pc.and_(takes_none, has_one)
    if not is_needless.true_count:
        return ids, []
    rows = k.rows_of(is_needless)
    message = f"{ID} is {quoted(ids.at(k.first(rows)))}, and must be empty for {types.at(k.first(rows))}"
    hint = "Give each unit one such row, with its observation."
    emptied = k.encode(pc.if_else(is_needless, k.scalar(None, k.TEXT), ids.spread(ids.values, k.TEXT)))
    return emptied, [Fault("unknown-value", message, hint, rows=rows, column=ID)]


def _without_targets_of_no_series(form: HubverseForm, name: str, cells: Categorical) -> tuple[Categorical, list[Fault]]:
    is_refused = cells.spread([target in form.no_series for target in cells.values], k.BOOL)
    if not is_refused.true_count:
        return cells, []
    rows = k.rows_of(is_refused)
    message = f"{name} {quoted(cells.at(k.first(rows)))} has no time series"
    hint = "A series is of a target that is a number and is some steps ahead. Put others in the oracle output."
    return marked_faulty(cells, is_refused), [Fault("unknown-value", message, hint, rows=rows, column=name)]
