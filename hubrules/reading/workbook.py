"""Turn a workbook's one sheet into CSV, so that `fix` can read it like any other file."""

import csv
import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hubrules.errors import Unreadable, missing_extra
from hubrules.limits import Limits
from hubrules.scalars import spell
from hubrules.wording import clipped, quoted_list

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_RUN_ON_OPENING = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def workbook_as_csv(path: Path, limits: Limits) -> bytes:
    """The one sheet that holds data, as CSV in UTF-8. A workbook with several such sheets is refused."""
    try:
        import openpyxl
    except ImportError as error:
        raise missing_extra("excel", "Reading a workbook") from error
    try:
        _enforce_unpacked_size(path, limits)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            texts = _filled_worksheets(book, limits)
            _refuse_formulas_never_run(path, book)
    except Unreadable:
        raise
    except Exception as error:  # openpyxl has no one exception for a damaged file.
        raise Unreadable(f"this is not a workbook that can be read: {clipped(str(error), 120)}") from error
    if len(texts) > 1:
        message = f"the workbook has data in the sheets {quoted_list(texts)}"
        raise Unreadable(message, "Keep only the forecast's sheet.")
    return next(iter(texts.values()), "").encode()


def _enforce_unpacked_size(path: Path, limits: Limits) -> None:
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    limits.enforce("unpacked_bytes", unpacked, f"the workbook unpacks to {unpacked:,} bytes")


def _refuse_formulas_never_run(path: Path, book: Any) -> None:
    """A script that writes a formula cannot work it out. It saves no result, or 0 and a request to run it later."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if name.startswith("xl/")]
        if not any(_FORMULA.search(archive.read(name)) for name in parts if "worksheets/" in name):
            return
        stale = any(_RUN_ON_OPENING.search(archive.read(name)) for name in parts if name.endswith("workbook.xml"))
    with path.open("rb") as file:
        formulas = openpyxl.load_workbook(file, read_only=True)
        for written, saved in zip(_cells(formulas), _cells(book), strict=True):
            if written.data_type == "f" and _is_placeholder(saved, stale=stale):
                message = f"the formula in cell {written.coordinate} has no saved result"
                raise Unreadable(message, "Open the workbook in a spreadsheet and save it.", line=written.row)


def _cells(book: Any) -> Iterator[Any]:
    for worksheet in book.worksheets:
        worksheet.reset_dimensions()
        for row in worksheet.iter_rows():
            yield from row


def _is_placeholder(result: Any, *, stale: bool) -> bool:
    if result.data_type != "n":
        return False
    return result.value is None or (stale and result.value == 0)


def _filled_worksheets(book: Any, limits: Limits) -> dict[str, str]:
    """The CSV text of each worksheet that holds anything, by its title."""
    texts = {}
    for worksheet in book.worksheets:
        rows = _rows(worksheet, limits)
        if any(rows):
            texts[worksheet.title] = _as_csv(rows)
    return texts


def _rows(worksheet: Any, limits: Limits) -> list[list[str]]:
    """Each row's cells as text, up to its last filled one."""
    worksheet.reset_dimensions()  # The size that a worksheet states may be wrong.
    rows = []
    for row in worksheet.iter_rows(values_only=True):
        cells = list(map(_cell_text, row))
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
        limits.enforce("rows", len(rows) - 1, "the sheet has too many rows")
        limits.enforce("columns", len(cells), f"the sheet has {len(cells):,} columns", line=len(rows))
    return rows


def _as_csv(rows: list[list[str]]) -> str:
    """The rows, filled out to one width. An empty row stays a blank line, so that lines keep the rows' numbers."""
    width = max(map(len, rows))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        padding = [""] * (width - len(row)) if row else []
        writer.writerow(row + padding)
    return text.getvalue()


def _cell_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return spell(cell.date())
    return spell(cell)
