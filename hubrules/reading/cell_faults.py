"""What a modeller is told about a column's faulty cells, for each cause."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from hubrules import kernels as k
from hubrules.documents.dates import possible_dates
from hubrules.documents.numbers import PLAIN_NUMBERS, two_numbers
from hubrules.kernels import Array
from hubrules.reading.causes import CellCause
from hubrules.reading.sheet import FIX, Fault
from hubrules.reading.suggestions import Suggestions
from hubrules.reading.unknown_values import MOST_OPTIONS_NAMED, unknown_value_hint
from hubrules.reading.vocabulary import Vocabulary
from hubrules.scalars import TYPE_WORDS
from hubrules.wording import counted, listed, quoted, quoted_list

# A tool does these to a whole file, so each is one finding however many columns have it.
_ACROSS_COLUMNS = (CellCause.SPACES, CellCause.DATE_FORM, CellCause.TWO_DATES)
_MOST_OTHERS_NAMED = 3
_MOST_LIKEWISE = 6


class FaultyCell(NamedTuple):
    """One of a column's distinct values: as the file has it, and in the best spelling that we have. Null is None."""

    written: Any
    meant: Any


class _CellWording(NamedTuple):
    """The parts of a fault that depend on its cause."""

    code: str
    message: str
    hint: str | None = None
    repair: str | None = None


class _MendableForm(NamedTuple):
    """The words for a cause that `fix` mends.

    Attributes:
        complaint: What is said of the cell. It may name `{meant}`.
        repair: What `fix` says that it did. It may name `{column}`.
        why: Why this happens, or why it matters.
    """

    code: str
    complaint: str
    repair: str
    why: str | None = None


_MENDABLE_FORMS = {
    CellCause.SPACES: _MendableForm(
        code="unknown-value",
        complaint="has spaces around it",
        repair="removed spaces around cells",
    ),
    CellCause.CAPITALS: _MendableForm(
        code="unknown-value",
        complaint="must be spelt {meant}",
        why="Capitals, spaces and the form of accents count.",
        repair="respelt {column} as the hub does",
    ),
    CellCause.BOOLEAN_SPELLING: _MendableForm(
        code="unknown-value",
        complaint="must be spelt {meant}",
        why="This hub's tools take a boolean only in lower case.",
        repair="respelt {column} as the hub does",
    ),
    CellCause.THOUSANDS: _MendableForm(
        code="bad-type",
        complaint="must be written {meant}",
        why="A number has no thousands separator.",
        repair="removed thousands separators in {column}",
    ),
    CellCause.LOST_ZEROS: _MendableForm(
        code="unknown-value",
        complaint="must be {meant}",
        why="Spreadsheets drop leading zeros.",
        repair="put back leading zeros in {column}",
    ),
    CellCause.NUMBER_SPELLING: _MendableForm(
        code="unknown-value",
        complaint="must be spelt {meant}",
        why="This hub matches it as text.",
        repair="respelt numbers in {column} as the hub does",
    ),
    CellCause.POINT_IN_INTEGER: _MendableForm(
        code="bad-type",
        complaint="must be written {meant}",
        why="A whole number has no point.",
        repair="wrote {column} as whole numbers",
    ),
    CellCause.DATE_FORM: _MendableForm(
        code="bad-type",
        complaint="must be written as YYYY-MM-DD: {meant}",
        why="Spreadsheets rewrite dates.",
        repair="rewrote dates as YYYY-MM-DD",
    ),
    CellCause.WORD_FOR_NULL: _MendableForm(
        code="unknown-value",
        complaint="is text; a cell with no value must be null, or in CSV empty or NA",
        repair="emptied cells of {column} that stood for null",
    ),
}


def cell_fault(
    cause: CellCause,
    cells: Iterator[FaultyCell],
    *,
    count: int,
    rows: Array,
    vocabulary: Vocabulary,
    suggestions: Suggestions,
) -> Fault:
    """The one fault of `count` distinct `cells` that share a cause. The first of them is that of the first row."""
    column = suggestions.column
    first = next(cells)
    if cause in _MENDABLE_FORMS:
        wording = _mendable(column, cause, first, others=cells, other_count=count - 1)
    elif cause is CellCause.EMPTY:
        wording = _empty(column, first)
    elif cause is CellCause.WRONG_TYPE:
        wording = _wrong_type(first, vocabulary, suggestions)
    elif cause is CellCause.OTHER_ROUND:
        wording = _of_other_round(column, first, count - 1, vocabulary)
    elif cause is CellCause.TWO_DATES:
        wording = _two_dates(column, first, suggestions.date_orders)
    elif cause is CellCause.TWO_NUMBERS:
        message = f"{column} {quoted(first.written)} {two_numbers(first.meant)}"
        wording = _CellWording(code="bad-type", message=message, hint=PLAIN_NUMBERS)
    else:
        wording = _unknown(first, others=cells, other_count=count - 1, suggestions=suggestions, row=k.first(rows))
    return Fault(
        wording.code,
        wording.message,
        hint=wording.hint,
        rows=rows,
        column=column,
        cause=cause if cause in _ACROSS_COLUMNS else (column, cause),
        repair=wording.repair,
    )


def _mendable(
    column: str, cause: CellCause, first: FaultyCell, others: Iterator[FaultyCell], other_count: int
) -> _CellWording:
    form = _MENDABLE_FORMS[cause]
    complaint = form.complaint.format(meant=quoted(first.meant))
    message = f"{column} {quoted(first.written)} {complaint}"
    if first.meant and cause not in _ACROSS_COLUMNS:
        likewise = [f"{quoted(cell.written)} for {quoted(cell.meant)}" for cell in islice(others, _MOST_LIKEWISE)]
        if other_count > _MOST_LIKEWISE:
            likewise[-1] = f"{other_count - _MOST_LIKEWISE + 1:,} more"
        if likewise:
            message += f"; likewise {listed(likewise)}"
    hint = f"{form.why} {FIX}" if form.why else FIX
    return _CellWording(code=form.code, message=message, hint=hint, repair=form.repair.format(column=column))


def _empty(column: str, cell: FaultyCell) -> _CellWording:
    shown = quoted(cell.written) if cell.written else "empty"
    return _CellWording(code="missing-value", message=f"{column} is {shown}, and needs a value")


def _wrong_type(cell: FaultyCell, vocabulary: Vocabulary, suggestions: Suggestions) -> _CellWording:
    words = "true or false" if vocabulary.lower_case else TYPE_WORDS[vocabulary.type]
    message = f"{suggestions.column} {quoted(cell.written)} is not {words}"
    code = suggestions.code_for(cell.written, vocabulary.values)
    return _CellWording(code="bad-type", message=message, hint=_code_hint(code, cell) if code else None)


def _code_hint(code: str, cell: FaultyCell) -> str:
    return f"Write the code: {quoted(code)} for {quoted(cell.meant)}."


def _two_dates(column: str, cell: FaultyCell, orders: tuple[str, ...]) -> _CellWording:
    either = listed(possible_dates(cell.meant, orders), "or")
    return _CellWording(
        code="bad-type",
        message=f"{column} {quoted(cell.written)} could be {either}, and must be written as YYYY-MM-DD",
        hint="The hub's values do not settle which it is, so `hubrules fix` leaves it.",
    )


def _of_other_round(column: str, first: FaultyCell, other_count: int, vocabulary: Vocabulary) -> _CellWording:
    message = f"{column} {quoted(first.meant)} belongs to another round, not to {vocabulary.round}"
    if other_count:
        message += f"; likewise {counted(other_count, 'other value')}"
    options = vocabulary.values
    if not options:
        hint = "This round takes none."
    elif len(options) > MOST_OPTIONS_NAMED:
        hint = f"This round takes {len(options):,} values, from {quoted(options[0])} to {quoted(options[-1])}."
    else:
        hint = f"This round takes {quoted_list(options, 'or', MOST_OPTIONS_NAMED)}."
    return _CellWording(code="unknown-value", message=message, hint=hint)


def _unknown(
    first: FaultyCell, others: Iterator[FaultyCell], other_count: int, suggestions: Suggestions, row: int
) -> _CellWording:
    options, scope = suggestions.offer(row)
    allowed = "the one value" if len(options) == 1 else f"one of the {len(options):,} values"
    message = f"{suggestions.column} {quoted(first.meant)} is not {allowed} that the hub allows{scope}"
    if other_count:
        named = [quoted(cell.meant) for cell in islice(others, _MOST_OTHERS_NAMED)]
        if other_count > _MOST_OTHERS_NAMED:
            named.append(counted(other_count - _MOST_OTHERS_NAMED, "other value"))
        verb = "is" if other_count == 1 else "are"
        message += f"; nor {verb} {listed(named)}"
    code = suggestions.code_for(first.meant, options)
    hint = _code_hint(code, first) if code else unknown_value_hint(first.meant, options)
    return _CellWording(code="unknown-value", message=message, hint=hint)
