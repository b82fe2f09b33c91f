"""Restate a `hub-config/` folder as a native draft."""

from pathlib import Path

from hubrules.config.draft import Draft, Origin
from hubrules.config.faults import Faults
from hubrules.config.hubverse.designation import usual_members
from hubrules.config.hubverse.files import METADATA_SCHEMA, ConfigFile, check_file, read_file
from hubrules.config.hubverse.rounds import tasks_draft
from hubrules.config.hubverse.validations import add_validations
from hubrules.config.metadata import DEFAULT_PATTERN
from hubrules.documents.document import Document
from hubrules.documents.json_file import read_commented_json

_METADATA_NAMES = {"model_id": "{team}-{model}", "team_abbr": "{team}", "model_abbr": "{model}"}
_FORECAST_STEM = "{team}-{model}/{round}-{team}-{model}"


def translate(folder: Path, faults: Faults) -> Draft | None:
    """The draft of a whole folder, or None if its files have an error."""
    errors_before = faults.errors
    tasks = read_file(folder, "tasks", faults)
    admin = read_file(folder, "admin", faults)
    if faults.thorough:
        from hubrules.config.hubverse.lint_hub import lint_folder

        lint_folder(folder, tasks, admin, faults)
    if tasks is None or admin is None or faults.errors > errors_before:
        return None
    draft = tasks_draft(tasks, faults)
    _add_admin(admin, folder, draft)
    for doubt in tasks.doubts + admin.doubts:
        draft.data["not_run"].append({"id": "hubverse-config", "reason": doubt})
    _add_metadata(folder, draft)
    add_validations(folder / "validations.yml", draft)
    return draft


def translate_lone_file(document: Document, kind: str, faults: Faults) -> Draft | None:
    """Lint one of hubverse's files apart from its folder. Only a `tasks.json` says enough to give a draft."""
    from hubrules.config.hubverse.lint import lint_file

    file = check_file(document, kind, faults)
    if file is None:
        return None
    lint_file(file, kind, faults)
    if kind != "tasks":
        return None
    draft = tasks_draft(file, faults)
    draft.data.update(name=document.path.name, timezone="UTC")
    faults.stop_on_error()
    return draft


def _add_admin(admin: ConfigFile, folder: Path, draft: Draft) -> None:
    """Add the hub's name, its zone, and where its files lie."""
    settings = admin.document.data
    forecast_folder = Path(settings.get("model_output_dir", "model-output")).as_posix()
    formats = list(dict.fromkeys(settings["file_format"]))
    draft.data["name"] = str(settings.get("name") or folder.parent.name)
    draft.data["timezone"] = settings["timezone"]
    draft.data["files"] = {
        "forecast": f"{forecast_folder}/{_FORECAST_STEM}.{formats[0]}",
        "metadata": DEFAULT_PATTERN,
        "formats": formats,
    }
    draft.origins[("timezone",)] = Origin(document=admin.document, place=("timezone",))
    draft.origins[("files",)] = Origin(document=admin.document, place=("model_output_dir",))


def _add_metadata(folder: Path, draft: Draft) -> None:
    """Add the metadata schema, and the members that hubverse's usual fields designate."""
    draft.data["metadata"] = {"names": dict(_METADATA_NAMES)}
    schema = None
    if draft.faults.source.is_file(folder / METADATA_SCHEMA):
        draft.data["metadata"]["schema"] = METADATA_SCHEMA
        schema = draft.faults.read(folder / METADATA_SCHEMA, read_commented_json)
    else:
        reason = f"the hub has no {METADATA_SCHEMA}"
        draft.data["not_run"].append({"id": "metadata-schema", "reason": reason, "on": "metadata"})
    members = usual_members(schema.data if schema else None, draft.data)
    if members:
        draft.data["ensemble"] = {"members": members}
