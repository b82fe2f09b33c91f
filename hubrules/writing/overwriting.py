"""Which existing file a command may write over: an earlier run's output, and never one of its own inputs."""

import os
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from attrs import frozen

from hubrules.config.model import Hub
from hubrules.config.paths import FileName
from hubrules.errors import HubrulesError, Unreadable
from hubrules.layout.names import forecast_named, has_a_likely_round, said_alone
from hubrules.reading.forecast import open_sheet
from hubrules.reading.sheet import Sheet
from hubrules.scalars import NULLS
from hubrules.wording import listed
from hubrules.writing.table import OutputTable, as_text

_PAGE_START_BYTES = 1000
_PAGE_MARKS = (b'<meta http-equiv="Content-Security-Policy" content="default-src \'none\'', b'href="data:,"')

# Given a file that exists and is not empty, why it must stay; or None if it may go.
Objection = Callable[[Path], str | None]


@frozen(eq=False)
class Guard:
    """What one command's output may take the place of."""

    inputs: Collection[Path]
    objection: Objection

    def check(self, path: Path) -> None:
        if not os.path.isfile(path):
            return
        if any(_is_same_file(path, other) for other in self.inputs):
            raise HubrulesError(f"nothing was written, as it would overwrite {path}, which this is made from")
        if os.path.getsize(path) and (reason := self.objection(path)):
            cure = "Choose another output, or delete that file first."
            raise HubrulesError(f"nothing was written, as it would overwrite {path}, which {reason}. {cure}")

    def write(self, table: OutputTable, path: Path) -> None:
        """A file that holds this very table is an earlier run's, whatever it is called."""
        try:
            self.check(path)
        except HubrulesError:
            if not _has_just_this_table(path, table):
                raise
        else:
            table.write(path)


def for_template(hub: Hub) -> Guard:
    def objection(path: Path) -> str | None:
        sheet = _forecast_at(hub, path)
        if sheet is None:
            return "is not a template"
        if _has_values(hub, sheet):
            return "has values filled in"
        return None

    return Guard(hub.files, objection)


def for_table(hub: Hub, inputs: Iterable[Path], called: str, columns: Collection[str]) -> Guard:
    """For a table that is no submission, of which an earlier one is known by having these `columns`."""

    def objection(path: Path) -> str | None:
        sheet = _sheet_at(hub, path)
        if sheet is None or not set(columns) <= set(sheet.names):
            return f"is not {called}"
        return _whose(hub, _said_by(hub, path))

    return Guard([*hub.files, *inputs], objection)


def for_page(hub: Hub) -> Guard:
    def objection(path: Path) -> str | None:
        try:
            with path.open("rb") as file:
                start = file.read(_PAGE_START_BYTES)
        except OSError:
            return "cannot be read"
        return None if all(mark in start for mark in _PAGE_MARKS) else "is not a page that hubrules drew"

    return Guard(hub.files, objection)


def for_repair(hub: Hub, original: Path | None) -> Guard:
    """A repaired forecast may replace its original, or an earlier copy, but no other forecast."""

    def objection(path: Path) -> str | None:
        if original and _is_same_file(path, original):
            return None
        if _forecast_at(hub, path) is None:
            return "is not a forecast of this hub"
        return _other_than(hub, _said_by(hub, original), _said_by(hub, path)) if original else None

    return Guard(hub.files, objection)


def for_ensemble(
    hub: Hub, inputs: Iterable[Path], round: str, is_a_teams: Callable[[FileName], bool] | None = None
) -> Guard:
    """An ensemble may replace an earlier one of its round. Without `is_a_teams`, any model's is taken for one."""

    def objection(path: Path) -> str | None:
        if _forecast_at(hub, path) is None:
            return "is not an ensemble of this hub"
        said = _said_by(hub, path)
        if reason := _other_than(hub, {"round": round}, said):
            return reason
        said["round"] = round
        if is_a_teams and "model" in said and is_a_teams(hub.forecasts.name_from(said)):
            return f"{_whose(hub, said)}. If that is the hub's ensemble, say so in the config's ensemble.model"
        return None

    return Guard([*hub.files, *inputs], objection)


def _has_just_this_table(path: Path, table: OutputTable) -> bool:
    import filecmp
    import tempfile

    with tempfile.TemporaryDirectory() as folder, suppress(HubrulesError, OSError):
        trial = Path(folder, path.name)
        table.write(trial)
        return filecmp.cmp(trial, path, shallow=False)
    return False


def _is_same_file(path: Path, other: Path) -> bool:
    return os.path.exists(other) and os.path.samefile(path, other)


def _sheet_at(hub: Hub, path: Path) -> Sheet | None:
    try:
        return open_sheet(hub, path, repairing=True)
    except Unreadable:
        return None


def _forecast_at(hub: Hub, path: Path) -> Sheet | None:
    """The file's table, if it has the columns of an output, which no table of places or of observations has."""
    sheet = _sheet_at(hub, path)
    if sheet is None:
        return None
    names = {name.strip().casefold() for name in sheet.names}
    needed = [name for name in hub.output_columns.names if name not in hub.output_columns.sample]
    if hub.output_columns.absent:  # What is left, such as a value alone, would fit observations too.
        needed += [name for name in hub.columns if all(name in group.unit_columns for group in hub.groups)]
    return sheet if all(name.casefold() in names for name in needed) else None


def _has_values(hub: Hub, sheet: Sheet) -> bool:
    if sheet.lost:
        return True
    names = [name.strip().casefold() for name in sheet.names]
    cells = as_text(sheet.columns[names.index(hub.output_columns.value.casefold())]).drop_null()
    return bool(pc.is_in(cells, value_set=pa.array(NULLS)).false_count)


def _said_by(hub: Hub, path: Path) -> dict[str, str]:
    """The round, model and other parts that a file is named for. A link stands for the file that it leads to.

    Where a hub has some of them in folders, a file outside its tree says only those of its own name.
    """
    pattern = hub.forecasts
    name = forecast_named(hub, path.resolve()) or forecast_named(hub, path)
    if name is None and not pattern.top:
        name = pattern.read(path.resolve())  # Nothing marks such a hub's root, so any folder may be in its tree.
    if name and has_a_likely_round(hub, name):
        return {"team": name.team, "model": name.model, "round": name.round or "", **dict(name.parts)}
    said = said_alone(pattern, path.name) or {}
    if "round" in said and said["round"] not in hub.rounds:
        return {}  # Such as fixed.csv.
    return {part: text for part, text in said.items() if part in pattern.all_parts}


def _other_than(hub: Hub, ours: Mapping[str, str], theirs: Mapping[str, str]) -> str | None:
    """The objection to a file whose path differs from ours in a part that both tell."""
    for part, text in theirs.items():
        if ours.get(part, text) != text:
            return _whose(hub, theirs) or f"is named for the {part} {text}, not {ours[part]}"
    return None


def _whose(hub: Hub, said: Mapping[str, str]) -> str | None:
    """Which forecast a path is named as, if it says both its model and its round."""
    if "model" not in said or "round" not in said:
        return None
    name = hub.forecasts.name_from(said)
    which = listed([f"round {name.round}", *(f"{part} {text}" for part, text in name.parts)])
    return f"is the forecast of {name.model_id} for {which}"
