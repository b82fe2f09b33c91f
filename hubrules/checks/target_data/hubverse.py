"""Judge the files of a dataset by the form that hubverse gives it, and join their rows."""

from collections.abc import Sequence

import pyarrow as pa

from hubrules import kernels as k
from hubrules.checks.target_data.cells import JudgedFile, judge_file
from hubrules.checks.target_data.form import HubverseForm
from hubrules.checks.target_data.rows import DataRows, Located, in_file
from hubrules.checks.target_data.tasks import bad_combinations
from hubrules.config.model import Hub
from hubrules.kernels import Categorical
from hubrules.observed.read import DataSheet
from hubrules.observed.roles import ID, TYPE, VERSION
from hubrules.observed.table import DATE, Observations, Provenance, Version
from hubrules.observed.units import constant_column
from hubrules.scalars import as_date

_SECONDS_IN_A_DAY = 86_400


def judge_by_form(
    hub: Hub, form: HubverseForm, sheets: Sequence[DataSheet], label: str, *, refusing: bool
) -> tuple[DataRows | None, list[Located]]:
    """The rows, if the files have the columns to place them by, and the faults of each file on its own.

    Unless the hub is `refusing` faulty cells, they are taken as written, so that they excuse nothing.
    """
    files = [judge_file(hub, form, data) for data in sheets]
    found = []
    for data, file in zip(sheets, files, strict=True):
        found += in_file(data, [*file.faults, *bad_combinations(hub, form, file.cells, data.sheet.size)])
    needed = [name for name in form.identity if name in form.required]
    if not form.date or not all(name in file.cells for file in files for name in needed):
        return None, found
    return _joined(hub, form, sheets, files, label, refusing=refusing), found


def _joined(
    hub: Hub,
    form: HubverseForm,
    sheets: Sequence[DataSheet],
    files: Sequence[JudgedFile],
    label: str,
    *,
    refusing: bool,
) -> DataRows:
    def column(name: str) -> Categorical:
        return k.concatenated([_column(file, name, refusing=refusing) for file in files])

    assert form.date
    present = {name for file in files for name in file.cells}
    identity = {name: column(name) for name in form.identity if name in present}
    tasks = {name: identity[name] for name in identity if name in hub.columns and name != form.date}
    table = Observations(
        columns={DATE: identity[form.date], **tasks},
        value=pa.concat_arrays([file.value for file in files]),
        types=column(TYPE),
        ids=column(ID),
        version=_versions(column(VERSION)),
        file=k.concatenated([Categorical([data.file], k.repeat(0, data.sheet.size)) for data in sheets]),
        line=pa.concat_arrays([data.sheet.line_numbers.cast(k.LONG) for data in sheets]),
        about=Provenance(label=label, names={DATE: form.date}),
    )
    is_empty = pa.concat_arrays([file.is_empty for file in files])
    return DataRows(table=table, identity=identity, is_empty=is_empty, value_name=form.value)


def _column(file: JudgedFile, name: str, *, refusing: bool) -> Categorical:
    """Empty cells, if the file has no such column."""
    columns = file.cells if refusing else file.as_written
    return columns.get(name) or constant_column(None, len(file.value))


def _versions(days: Categorical) -> Categorical:
    dates = [as_date(day) if isinstance(day, str) else None for day in days.values]
    return k.merged([date and Version(date.toordinal() * _SECONDS_IN_A_DAY, str(date)) for date in dates], days.codes)
