"""Restate `tasks.json` as a native draft, round by round."""

import datetime as dt
from typing import Any

from hubrules.config.draft import Draft, Origin
from hubrules.config.faults import Faults
from hubrules.config.hubverse.columns import output_columns, target_columns, task_columns
from hubrules.config.hubverse.files import ConfigFile
from hubrules.config.hubverse.tasks import HubverseRound, native_task
from hubrules.config.hubverse.tasks_json import model_tasks, spelt_values, targets_of, task_id_names, usable_outputs
from hubrules.config.rounds import round_fault, usable_date
from hubrules.documents.document import Place
from hubrules.findings import Severity
from hubrules.scalars import as_date


def tasks_draft(file: ConfigFile, faults: Faults) -> Draft:
    """A draft with the rounds, columns and tasks of a `tasks.json`."""
    config = file.document.data
    tasks = model_tasks(config["rounds"])
    data = {
        "version": 1,
        "verdicts": "hubverse-4" if file.version >= (4,) else "hubverse-3",
        "rounds": [],
        "columns": task_columns(tasks),
        "output_columns": output_columns(config, tasks),
        "target_columns": target_columns(tasks),
        "tasks": {},
        "not_run": [],
    }
    draft = Draft(faults, file.document, data)
    translator = _RoundTranslator(file, draft)
    for index, spec in enumerate(config["rounds"]):
        translator.add_round(spec, ("rounds", index))
    _hoist_columns(draft.data)
    _drop_what_is_implied(draft.data)
    return draft


class _RoundTranslator:
    """Adds the rounds of a `tasks.json` to a draft, and notes where in the file each part came from."""

    def __init__(self, file: ConfigFile, draft: Draft) -> None:
        self.file = file
        self.draft = draft

    def add_round(self, spec: dict[str, Any], place: Place) -> None:
        round = self._usable_round(spec, (*place, "round_id"))
        if round is None:
            return
        task_names = [
            self._add_task(task, round, (*place, "model_tasks", index))
            for index, task in enumerate(spec["model_tasks"])
            if usable_outputs(task)  # Any other takes no row, of which `lint` warns.
        ]
        if not task_names:
            message = "no output type of this round lists an output_type_id, so no row can be sent"
            self.draft.fault((*place, "model_tasks"), message, "List the ids.")
            return
        entry = {
            "ids": round.ids,
            **self._window(spec, round),
            "columns": self._column_changes(spec, round),
            "tasks": list(dict.fromkeys(task_names)),
        }
        if spec.get("file_format"):
            entry["formats"] = list(dict.fromkeys(spec["file_format"]))
        entries = self.draft.data["rounds"]
        ours = ("rounds", len(entries))
        self.draft.origins[(*ours, "ids")] = self._origin((*place, "round_id"))
        self.draft.origins[(*ours, "opens")] = self._origin((*place, "submissions_due"))
        self.draft.origins[(*ours, "closes")] = self._origin((*place, "submissions_due"))
        entries.append(entry)

    def _origin(self, place: Place) -> Origin:
        return Origin(document=self.file.document, place=place)

    def _usable_round(self, spec: dict[str, Any], place: Place) -> HubverseRound | None:
        """A round's ids and columns, or None if no file could be sent for it."""
        names = task_id_names(spec["model_tasks"])
        round_column = None
        ids = [spec["round_id"]]
        if spec["round_id_from_variable"]:
            round_column = spec["round_id"]
            if not self.draft.knows(round_column, names, place, "task id"):
                return None
            ids = spelt_values(spec["model_tasks"], round_column)
        ids = self._usable_ids(ids, place)
        if not ids:
            return None
        column_types = {name: self.draft.data["columns"][name]["type"] for name in names}
        return HubverseRound(ids=ids, column_types=column_types, round_column=round_column)

    def _usable_ids(self, ids: list[str], place: Place) -> list[str]:
        """The ids that a file can be named for. Another stops only `lint`; hubverse's own allowed it before v5."""
        severity: Severity = "error" if self.file.version >= (5,) else "warning"
        usable = []
        for id in ids:
            fault = round_fault(id)
            if fault is None:
                usable.append(id)
            elif self.draft.faults.thorough:
                self.draft.fault(place, fault, severity=severity)
        return usable

    def _window(self, spec: dict[str, Any], round: HubverseRound) -> dict[str, Any]:
        """A round's "opens" and "closes". Where we cannot tell them it has none, and the draft says so."""
        due = spec["submissions_due"]
        if "relative_to" not in due:
            return {"opens": due["start"], "closes": due["end"]}
        column = due["relative_to"]
        if column == round.round_column and all(map(as_date, round.ids)):
            return {"opens": {"days": due["start"]}, "closes": {"days": due["end"]}}
        values = spelt_values(spec["model_tasks"], column)
        date = usable_date(values[0]) if len(values) == 1 else None
        if date:
            return {"opens": _days_after(date, due["start"]), "closes": _days_after(date, due["end"])}
        if values and all(map(usable_date, values)):
            return {
                "opens": {"days": due["start"], "relative_to": column},
                "closes": {"days": due["end"], "relative_to": column},
            }
        reason = f"the window is relative to {column}, which is not a task id that holds dates"
        self.draft.data["not_run"].append({"id": "submission-window", "reason": reason, "rounds": round.ids})
        return {}

    def _column_changes(self, spec: dict[str, Any], round: HubverseRound) -> dict[str, Any]:
        """How a round differs from the hub's columns: those that it lacks, those it derives, and the round's own."""
        changes: dict[str, Any] = {name: None for name in self.draft.data["columns"] if name not in round.column_types}
        derived = self._derived_task_ids(spec)
        for name in round.column_types:
            if name in derived:
                changes[name] = {"derived": True}
        if round.round_column is not None:
            changes[round.round_column] = {"equals": "round"}
        return changes

    def _derived_task_ids(self, spec: dict[str, Any]) -> list[str]:
        """The round's own list if it has one, and otherwise the hub's."""
        for owner in (spec, self.file.document.data):
            derived = owner.get("derived_task_ids")
            if isinstance(derived, list):
                return derived
        return []

    def _add_task(self, task: dict[str, Any], round: HubverseRound, place: Place) -> str:
        """Add a task and give its name. Rounds that repeat a task share it."""
        origins = self.draft.origins
        for column in task["task_ids"]:
            origins.setdefault(("columns", column), self._origin((*place, "task_ids", column)))
        spec = native_task(task, round)
        known: dict[str, Any] = self.draft.data["tasks"]
        for name, other in known.items():
            if other == spec:
                return name
        name = _new_task_name(task, known)
        known[name] = spec
        origins["tasks", name] = self._origin(place)
        origins["tasks", name, "values"] = self._origin((*place, "task_ids"))
        origins["tasks", name, "outputs"] = self._origin((*place, "output_type"))
        return name


def _days_after(date: dt.date, days: float) -> str:
    return str(dt.date.fromordinal(date.toordinal() + int(days)))


def _new_task_name(task: dict[str, Any], known: dict[str, Any]) -> str:
    """The id of a task's first target, with a number after it if another task has that name."""
    targets = targets_of(task)
    target_id = targets[0].get("target_id") if targets else None
    name = str(target_id or "task")
    return f"{name} {len(known) + 1}" if name in known else name


def _hoist_columns(config: dict[str, Any]) -> None:
    """Say once what all rounds say of a column, so that a `hub.json` can replace the rounds and keep the columns."""
    rounds = config["rounds"]
    for name, column in config["columns"].items():
        changes = [round["columns"].get(name) for round in rounds]
        if changes and changes[0] and changes.count(changes[0]) == len(changes):
            column.update(changes[0])
            for round in rounds:
                del round["columns"][name]


def _drop_what_is_implied(config: dict[str, Any]) -> None:
    """A round need not say that it changes no column, or that it has every task."""
    for round in config["rounds"]:
        if not round["columns"]:
            del round["columns"]
        if len(round["tasks"]) == len(config["tasks"]):
            del round["tasks"]
