"""Turn a workbook's one sheet into CSV, so that `fix` can read it like any other file."""

from __future__ import annotations

import csv
import datetime as dt
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from hubrules.errors import Unreadable, missing_extra
from hubrules.limits import Limits
from hubrules.scalars import spell
from hubrules.wording import clipped, quoted_list


def workbook_as_csv(path: Path, limits: Limits) -> bytes:
    try:
        import openpyxl
    except ImportError as error:
        raise missing_extra("excel", "Reading a workbook") from error
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        limits.enforce("unpacked_bytes", unpacked, f"the workbook unpacks to {unpacked:,} bytes")
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {sheet.title: text for sheet in book.worksheets if (text := _as_csv(sheet, limits))}
    except Unreadable:
        raise
    except Exception as error:  # openpyxl has no one exception for a damaged file.
        raise Unreadable(f"this is not a workbook that can be read: {clipped(str(error), 120)}") from error
    if len(sheets) > 1:
        raise Unreadable(
            f"the workbook has data in the sheets {quoted_list(sheets)}", "Keep only the forecast's sheet."
        )
    return next(iter(sheets.values()), "").encode()


def _as_csv(sheet: Any, limits: Limits) -> str:
    sheet.reset_dimensions()
    rows = []
    for row in sheet.iter_rows(values_only=True):
        cells = list(map(_text, row))
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
        limits.enforce("rows", len(rows) - 1, "the sheet has too many rows")
        limits.enforce("columns", len(cells), f"the sheet has {len(cells):,} columns", len(rows))
    width, text = max(map(len, rows), default=0), io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row and row + [""] * (width - len(row)) for row in rows)
    return text.getvalue() if width else ""


def _text(cell: object) -> str:
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        cell = cell.date()
    return "" if cell is None else spell(cell)
