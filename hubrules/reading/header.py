"""Match a sheet's columns to the hub's."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from hubrules.kernels import Categorical
from hubrules.reading.names import plain_name
from hubrules.reading.row_numbers import is_row_numbers
from hubrules.reading.sheet import FIX, Fault, Sheet
from hubrules.wording import listed, near_miss, quoted, quoted_list

# What pandas calls a column that had no name, as `plain_name` spells it.
_PANDAS_UNNAMED = re.compile(r"unnamed_\d+")
# A level or a sample as a column's name: 0.025, q0.025, X2.5, 97.5% or sample_1.
_NUMBERED = re.compile(r"[A-Za-z]*[_ ]?[0-9][0-9.]*%?")


class _HeaderMatch(NamedTuple):
    """What became of each column, the sheet's and the hub's. The numbers are positions in the sheet.

    Attributes:
        misspelt: The hub's columns that the sheet has under another spelling.
        absent: The hub's columns that the sheet needs and lacks.
        empty: Columns with no name and no cells.
        row_numbers: Columns that only count the rows.
        extra: Columns that hold data and are not the hub's.
    """

    misspelt: dict[str, int]
    absent: list[str]
    empty: list[int]
    row_numbers: list[int]
    extra: list[int]


def match_columns(
    sheet: Sheet, expected: Sequence[str], optional: Collection[str], *, any_case: bool = False
) -> tuple[dict[str, int], list[int], list[Fault]]:
    """Where each of the hub's columns is, which other columns hold data, and what is wrong with the header."""
    exact = {name: sheet.names.index(name) for name in expected if name in sheet.names}
    if any_case:
        exact |= _find_in_other_case(sheet.names, expected, exact)
    if len(exact) == len(expected) == len(sheet.names):
        return exact, [], []
    misspelt = _find_misspelt(sheet.names, expected, exact)
    positions = exact | misspelt
    match = _HeaderMatch(
        misspelt=misspelt,
        absent=[name for name in expected if name not in positions and name not in optional],
        empty=[],
        row_numbers=[],
        extra=[],
    )
    first_of_the_hubs = min(positions.values(), default=0)
    for position in _unmatched(sheet.names, positions):
        if _is_nameless_and_empty(sheet, position):
            match.empty.append(position)
        elif is_row_numbers(sheet.names[position], sheet.columns[position], leading=position < first_of_the_hubs):
            match.row_numbers.append(position)
        else:
            match.extra.append(position)
    return positions, match.extra, _header_faults(sheet, expected, match)


def _unmatched(names: list[str], positions: dict[str, int]) -> list[int]:
    taken = set(positions.values())
    return [position for position in range(len(names)) if position not in taken]


def _find_in_other_case(names: list[str], expected: Sequence[str], exact: dict[str, int]) -> dict[str, int]:
    """Where the hub's other columns are, of those that the header has in other capitals."""
    unfound = {name.casefold(): name for name in expected if name not in exact}
    found = {}
    for position in _unmatched(names, exact):
        if name := unfound.pop(names[position].casefold(), None):
            found[name] = position
    return found


def _find_misspelt(names: list[str], expected: Sequence[str], exact: dict[str, int]) -> dict[str, int]:
    """Where the hub's other columns are: first those that differ only in capitals and marks, then near misses."""
    misspelt: dict[str, int] = {}

    def match_by(find: Callable[[str, list[str]], str | None], positions: list[int]) -> None:
        for position in positions:
            unfound = [name for name in expected if name not in exact and name not in misspelt]
            if name := find(names[position], unfound):
                misspelt[name] = position

    match_by(_same_but_for_form, _unmatched(names, exact))
    # A column that the header has twice is no slip for another.
    strangers = [position for position in _unmatched(names, exact | misspelt) if names[position] not in expected]
    match_by(near_miss, strangers)
    return misspelt


def _same_but_for_form(written: str, names: list[str]) -> str | None:
    for name in names:
        if plain_name(name) == plain_name(written):
            return name
    return None


def _is_nameless_and_empty(sheet: Sheet, position: int) -> bool:
    column = sheet.columns[position]
    own_name = _PANDAS_UNNAMED.sub("", plain_name(sheet.names[position]))
    return isinstance(column, Categorical) and not own_name and not any(column.values)


def _header_faults(sheet: Sheet, expected: Sequence[str], match: _HeaderMatch) -> list[Fault]:
    columns_hint = f"The hub's columns are {listed(expected, most=30)}."
    if len(match.extra) == len(sheet.names):
        message = f"the header names none of the hub's columns: it starts {quoted(sheet.names[0])}"
        return [Fault("missing-column", message, hint=columns_hint, lines=sheet.header_lines)]
    long_form_hint = _long_form_hint(sheet, match)
    return [
        *_missing_column_faults(sheet, match, columns_hint),
        *_needless_column_faults(sheet, match),
        *_extra_column_faults(sheet, expected, match, long_form_hint or columns_hint),
    ]


def _long_form_hint(sheet: Sheet, match: _HeaderMatch) -> str | None:
    """The cure for a table that has a column for each level or sample, in place of a row."""
    numbered = [position for position in match.extra if _NUMBERED.fullmatch(sheet.names[position])]
    if len(numbered) < 2 or not match.absent:
        return None
    return "The table seems to be wide. Give each value a row, with melt() in pandas or pivot_longer() in R."


def _missing_column_faults(sheet: Sheet, match: _HeaderMatch, columns_hint: str) -> Iterator[Fault]:
    if match.misspelt:
        written = {name: sheet.names[position] for name, position in match.misspelt.items()}
        slips = [f"{quoted(written[name])} for {quoted(name)}" for name in written]
        changes = [f"{quoted(written[name])} to {quoted(name)}" for name in written]
        yield Fault(
            "missing-column",
            f"the header has {listed(slips, most=12)}",
            hint=f"Names must match to the letter. {FIX}",
            column=next(iter(written)),
            lines=sheet.header_lines,
            repair=f"renamed {listed(changes, most=30)}",
        )
    if match.absent:
        message = "there is no column " + quoted_list(match.absent, "or")
        yield Fault("missing-column", message, hint=columns_hint, column=match.absent[0], lines=sheet.header_lines)


def _needless_column_faults(sheet: Sheet, match: _HeaderMatch) -> Iterator[Fault]:
    """The faults of columns that hold no data, which `fix` removes."""
    if match.row_numbers:
        yield Fault(
            "extra-column",
            "there is a column of row numbers, an index",
            hint=f"Write with index=False in pandas, or row.names = FALSE in R. {FIX}",
            lines=sheet.header_lines,
            repair="removed the column of row numbers",
        )
    if match.empty:
        yield Fault(
            "extra-column",
            "there is an empty column with no name",
            hint=FIX,
            lines=sheet.header_lines,
            repair="removed empty columns with no name",
        )


def _extra_column_faults(
    sheet: Sheet, expected: Sequence[str], match: _HeaderMatch, columns_hint: str
) -> Iterator[Fault]:
    """The faults of columns that hold data, which `fix` keeps."""
    nameless = [position for position in match.extra if not sheet.names[position].strip()]
    if nameless:
        yield Fault(
            "extra-column",
            f"column {listed([str(position + 1) for position in nameless])} has no name, and may hold data",
            hint="Remove it if it does not. For an index, write with index=False in pandas, or row.names = FALSE in R.",
            lines=sheet.header_lines,
        )
    names = [sheet.names[position] for position in match.extra if position not in nameless]
    hubs_own = {name.casefold() for name in expected}
    repeated = [name for name in dict.fromkeys(names) if name.casefold() in hubs_own]
    if repeated:
        message = f"the header has {quoted_list(repeated)} twice"
        yield Fault("extra-column", message, hint="Keep one.", column=repeated[0], lines=sheet.header_lines)
    unknown = [name for name in names if name not in repeated]
    if unknown:
        message = "the hub has no column " + quoted_list(unknown, "or")
        yield Fault("extra-column", message, hint=columns_hint, column=unknown[0], lines=sheet.header_lines)
