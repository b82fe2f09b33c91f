"""The faults in how the files of a `hub-config/` fit together, for which hubAdmin refuses a hub."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hubrules.config.faults import ConfigFault, Faults
from hubrules.config.hubverse.columns import task_columns
from hubrules.config.hubverse.files import METADATA_SCHEMA, ConfigFile, read_file
from hubrules.config.hubverse.lint import lint_file, no_such_task_id
from hubrules.config.hubverse.tasks_json import model_tasks
from hubrules.config.hubverse.versions import version_of, version_text
from hubrules.documents.document import Place
from hubrules.documents.json_file import read_commented_json
from hubrules.wording import quoted

_TARGET_DATA_COLUMNS = ("as_of", "output_type", "output_type_id")


def lint_folder(folder: Path, tasks: ConfigFile | None, admin: ConfigFile | None, faults: Faults) -> None:
    """Lint each file of a `hub-config/` that could be read, and how they fit together."""
    target_data = None
    if faults.source.is_file(folder / "target-data.json"):
        target_data = read_file(folder, "target-data", faults)
    for kind, file in {"tasks": tasks, "admin": admin, "target-data": target_data}.items():
        if file:
            lint_file(file, kind, faults)
        if file and tasks:
            faults.add_all(file.document, _other_version(file, tasks))
    if tasks and target_data:
        columns = task_columns(model_tasks(tasks.document.data["rounds"]))
        faults.add_all(target_data.document, _target_data_faults(target_data.document.data, columns))
    _lint_metadata_schema(folder / METADATA_SCHEMA, faults)


def names_the_model(schema: Any) -> bool:
    """Whether a metadata schema has the fields by which hubverse knows a model."""
    fields = schema.get("properties") if isinstance(schema, dict) else None
    if not isinstance(fields, dict):
        return False
    return "model_id" in fields or {"team_abbr", "model_abbr"} <= fields.keys()


def _lint_metadata_schema(path: Path, faults: Faults) -> None:
    if not faults.source.is_file(path):
        return  # It is reported as a check that is not run.
    schema = faults.read(path, read_commented_json)
    if schema and isinstance(schema.data, dict) and not names_the_model(schema.data):
        message = 'the metadata schema must have the property "model_id", or both "team_abbr" and "model_abbr"'
        faults.at(schema, ("properties",), message, "Without them hubValidations refuses every submission.")


def _other_version(file: ConfigFile, tasks: ConfigFile) -> Iterator[ConfigFault]:
    own = version_of(file.document.data)
    wanted = version_of(tasks.document.data)
    if own and wanted and own != wanted:
        yield ConfigFault(
            place=("schema_version",),
            message=f"this file is of schema v{version_text(own)}, but tasks.json is of v{version_text(wanted)}",
            hint="Give every file the same version. With two, hubValidations refuses every submission.",
        )


def _target_data_faults(target_data: dict[str, Any], columns: dict[str, Any]) -> Iterator[ConfigFault]:
    date_column = target_data["date_col"]
    if date_column in columns and columns[date_column]["type"] != "date":
        message = f"the date_col {quoted(date_column)} is a task id whose values are not dates"
        yield ConfigFault(place=("date_col",), message=message, hint="Name the column that dates an observation.")
    yield from _unknown_observable_units(target_data, list(columns))
    for name in target_data.get("time-series", {}).get("non_task_id_schema", ()):
        if name in (*columns, date_column, *_TARGET_DATA_COLUMNS):
            message = f"{quoted(name)} is a task id, the date_col or one of hubverse's own columns, so it has a type"
            yield ConfigFault(place=("time-series", "non_task_id_schema", name), message=message, hint="Remove it.")


def _unknown_observable_units(target_data: dict[str, Any], names: list[str]) -> Iterator[ConfigFault]:
    owners: dict[Place, Any] = {(): target_data}
    for dataset in ("time-series", "oracle-output"):
        if dataset in target_data:
            owners[(dataset,)] = target_data[dataset]
    for place, owner in owners.items():
        for name in owner.get("observable_unit") or ():
            if name not in names and name != target_data["date_col"]:
                yield no_such_task_id((*place, "observable_unit"), name, names)
