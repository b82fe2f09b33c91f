"""Read a forecast of a hub that has no config yet, in any form that `fix` reads."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from hubrules import kernels as k
from hubrules.config.declarations import defaults
from hubrules.config.model import OUTPUT_TYPES
from hubrules.documents.dates import dates_by_order, likely_orders, looks_like_date
from hubrules.errors import Unreadable
from hubrules.kernels import Array, Categorical
from hubrules.limits import current_limits
from hubrules.reading.files import read_sheet
from hubrules.reading.notation import date_column
from hubrules.reading.sheet import Fault, Sheet
from hubrules.reading.values import judge_values
from hubrules.scalars import DATE_PATTERN, NULLS, as_date, as_number, common_type

_ZERO_FRACTION = re.compile(r"(-?[0-9]+)\.0+")
_DECIMAL_COMMA = re.compile(r"-?[0-9]+,[0-9]+")


class Specimen(NamedTuple):
    """A table whose `cells` are None where they are empty. `names` is its whole header, with the `value_column`."""

    names: tuple[str, ...]
    cells: Mapping[str, Categorical]
    value_column: str
    values: Array

    def groups(self, names: Iterable[str]) -> k.Keys:
        """Dense keys for the rows that agree in these columns."""
        return k.grouped((self.cells[name] for name in names), len(self.values))

    def determines(self, names: Sequence[str], other: str) -> bool:
        """Whether rows that agree in these columns agree in the other too."""
        return self.groups(names).size == self.groups([*names, other]).size

    def type_of(self, name: str) -> str:
        return common_type(filled(self.cells[name].values))


def read_specimen(path: Path, header: Sequence[str] = (), value_column: str | None = None) -> Specimen:
    """Raises `Unreadable`. Columns that are those of `header` but for their capitals are given its names."""
    usual = defaults("output_columns")
    wanted = value_column or usual["value"]
    expected = header or [usual["type"], usual["id"], usual["value"], *defaults("target_columns"), *OUTPUT_TYPES]
    sheet = read_sheet(path, expected, [wanted], current_limits(), workbooks=True)
    _refuse_what_fix_cannot_mend(sheet.faults)
    columns = {name.strip(): column for name, column in zip(sheet.names, sheet.columns, strict=True) if name}
    if len(columns) < len(list(filter(None, sheet.names))):
        raise Unreadable("a column has the name of another")
    known = {name.casefold(): name for name in header}
    names = tuple(columns)
    columns = {known.get(name.casefold(), name): column for name, column in columns.items()}
    value_column = _value_column(columns, wanted)
    values, _, faults = judge_values(value_column, columns.pop(value_column), sheet)
    _refuse_what_fix_cannot_mend([fault for fault in faults if fault.code == "bad-type"])
    cells = {name: _tidied(column, sheet) for name, column in columns.items() if isinstance(column, Categorical)}
    cells |= {name: k.merged(*column) for name, column in _date_columns(path, sheet, cells).items()}
    return Specimen(names=names, cells=cells, value_column=value_column, values=values)


def _refuse_what_fix_cannot_mend(faults: Iterable[Fault]) -> None:
    for fault in faults:
        if fault.repair is None:
            raise Unreadable(fault.message)


def _value_column(columns: Mapping[str, Categorical | Array], wanted: str) -> str:
    """The one that was read as values, or else the column of numbers that has the most different ones."""
    counts = {}
    for name, column in columns.items():
        if name == wanted or not isinstance(column, Categorical):
            return name
        texts = [text for text in filled(column.values) if text not in NULLS]
        if texts and all(as_number(text.replace(",", ".")) is not None for text in texts[:1000]):
            counts[name] = len(texts)
    if not counts:
        raise Unreadable("no column holds numbers")
    return max(reversed(counts), key=counts.__getitem__)


def _tidied(column: Categorical, sheet: Sheet) -> Categorical:
    return k.merged([_tidied_cell(text, sheet) for text in column.values], column.codes)


def _tidied_cell(text: str | None, sheet: Sheet) -> str | None:
    """The cell less what its writer's tools did to it."""
    text = (text or "").strip()
    if text in NULLS:
        return None
    if sheet.separator != "," and _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    if whole := _ZERO_FRACTION.fullmatch(text):
        text = whole[1]
    return "0" if text == "-0" else text


def _date_columns(path: Path, sheet: Sheet, cells: Mapping[str, Categorical]) -> dict[str, Categorical]:
    """The columns of dates that a spreadsheet has rewritten, as YYYY-MM-DD. A date in the file's name is evidence."""
    named = re.findall(DATE_PATTERN, path.name)
    texts = {name: filled(column.values) for name, column in cells.items()}
    # A day's number, such as 47922, is a date only in a file that gives the date in its name in that way.
    by_number = any(set(dates_by_order(text).values()) & set(named) for text in _lone_numbers(texts.values()))
    rewritten = [name for name in cells if _are_rewritten_dates(texts[name], named if by_number else [])]
    orders = likely_orders([(texts[name], named if len(texts[name]) == 1 else None) for name in rewritten], named)
    return {name: date_column(name, cells[name], sheet, orders) for name in rewritten}


def _lone_numbers(columns: Iterable[list[str]]) -> list[str]:
    return [texts[0] for texts in columns if len(texts) == 1 and texts[0].isdigit()]


def _are_rewritten_dates(texts: list[str], near: list[str]) -> bool:
    """Whether the texts are dates, and not all YYYY-MM-DD. A bare number counts if it falls within a year of `near`."""
    if all(map(as_date, texts)):
        return False
    years = {int(date[:4]) + step for date in near for step in (-1, 0, 1)}
    bare = [text for text in texts if not looks_like_date(text)]
    return all(any(int(date[:4]) in years for date in dates_by_order(text).values()) for text in bare)


def filled(values: Iterable[str | None]) -> list[str]:
    return [value for value in values if value is not None]
