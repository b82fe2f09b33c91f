"""Infer the tasks. Targets with the same output types and ids, and the same empty columns, are one task."""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from hubrules.authoring.infer.columns import InferredColumns
from hubrules.authoring.infer.evidence import STEP, Evidence
from hubrules.authoring.infer.outputs import SentOutput, infer_output, standard_type
from hubrules.authoring.infer.remarks import Remarks
from hubrules.authoring.infer.roles import ColumnRoles
from hubrules.authoring.infer.shapes import ROUND
from hubrules.authoring.infer.specimen import filled
from hubrules.authoring.infer.values import (
    Users,
    as_set,
    doubt_lone_values,
    one_or_list,
    sound_values,
    users_of,
    with_templates,
)
from hubrules.authoring.shorten import move_shared_values
from hubrules.config.hubverse.formulas import attribute_reference
from hubrules.wording import quoted

_MOST_LISTED = 60
_FEWEST_IN_A_TEMPLATE = 4


class TaskFinder:
    """The tasks of one kind of file. Long lists of values go in `tables`, which the kinds of a hub share."""

    def __init__(
        self,
        files: Sequence[Evidence],
        roles: ColumnRoles,
        columns: InferredColumns,
        tables: dict[str, bytes],
        remarks: Remarks,
    ) -> None:
        self.files = files
        self.roles = roles
        self.columns = columns
        self.tables = tables
        self.remarks = remarks
        self.allowed = {name: self._values_of(name) for name in columns.specs if self._is_listed(name)}
        self.words = self._words()

    def tasks(self) -> dict[str, dict[str, Any]]:
        """The config's `tasks`. Values that they all share are put on the columns."""
        alike = defaultdict(list)
        outputs_of = {}
        for family in dict.fromkeys(family for file in self.files for family in file.values):
            is_sound = all(self._held(name, [family]) for name in self.allowed)
            if is_sound and (outputs := self._outputs(family)):
                empty = [name for name in self.allowed if self._held(name, [family]) == {None}]
                key = json.dumps([outputs, empty], sort_keys=True)
                alike[key].append(family)
                outputs_of[key] = outputs
        tasks: dict[str, dict[str, Any]] = {}
        for key, families in alike.items():
            name = " ".join((families[0] or "forecast").replace(STEP, "N").split())
            values = {column: self._set(column, families) for column in self.allowed}
            tasks[name] = {"values": values, "outputs": outputs_of[key]}
        move_shared_values(tasks.values(), self.columns.specs)
        return {name: {key: spec for key, spec in task.items() if spec} for name, task in tasks.items()}

    def _is_listed(self, name: str) -> bool:
        """Any date will do, and any value beside an id, unless the cell may be empty."""
        spec = self.columns.specs[name]
        if "equals" in spec:
            return False
        if spec["type"] == "date" or name in self.roles.sides:
            return any(None in file.cells(name) for file in self.files)
        return True

    def _values_of(self, name: str) -> set[str | None]:
        users = users_of((file.submission, self._in_any_round(name, file.cells(name), file)) for file in self.files)
        sound = sound_values(name, users, self.columns.specs[name]["type"], self.remarks)
        doubt_lone_values(name, {value: having for value, having in users.items() if value in sound}, self.remarks)
        return sound

    def _in_any_round(self, name: str, cells: Collection[str | None], file: Evidence) -> set[str | None]:
        """Text that holds the file's round, with `{round}` in its place."""
        if self.columns.specs[name]["type"] != "text" or name == self.roles.target:
            return set(cells)
        round = file.submission.round
        return {cell.replace(round, ROUND) if cell and "{" not in cell else cell for cell in cells}

    def _held(self, name: str, families: Sequence[str | None]) -> set[str | None]:
        held: set[str | None] = set()
        for file in self.files:
            for family in file.values.keys() & families:
                held |= self._in_any_round(name, file.values[family][name], file)
        return held & self.allowed[name]

    def _set(self, name: str, families: Sequence[str | None]) -> Any:
        """A task has its own targets and horizons. Any place or group that one task takes, all do."""
        held = self._held(name, families)
        type = self.columns.specs[name]["type"]
        if name == self.roles.target and type == "text":
            return self._targets(name, held)
        if type != "text" or held == {None}:
            return as_set(held, type)
        values = (self.allowed[name] - {None}) | held
        by_round = sorted(value for value in filled(values) if ROUND in value)
        if by_round:
            fixed = sorted(values - set(by_round), key=str)
            return one_or_list([*({"template": value} for value in by_round), *fixed])
        if len(values) > _MOST_LISTED:
            return one_or_list([self._table(name, filled(values)), *values & {None}])
        return with_templates(values, {}, _FEWEST_IN_A_TEMPLATE)

    def _targets(self, name: str, targets: Collection[str | None]) -> Any:
        ends = self.columns.ends
        if not ends:
            formulas = [spec.get("equals", "") for spec in self.columns.specs.values()]
            has_steps = any(attribute_reference(name, "n") in formula for formula in formulas)
            return with_templates(targets, self.columns.attributes, 1 if has_steps else _FEWEST_IN_A_TEMPLATE)
        in_order = sorted(filled(targets), key=lambda target: ends.get(target, ""))
        dated = [{"values": target, "attributes": {"ends": ends.get(target, "")}} for target in in_order]
        sent = [(file.submission.round, target) for file in self.files for target in filled(file.cells(name))]
        if any(ends.get(target, "") <= round for round, target in sent if target in ends):
            return dated
        self.remarks.guesses.append(f"A round takes only the values of {name} that end after it.")
        return {"values": dated, "when": f"{attribute_reference(name, 'ends')} > round"}

    def _table(self, name: str, values: Collection[str]) -> dict[str, str]:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([cell] for cell in (name, *sorted(values)))
        content = text.getvalue().encode()
        stem = "values/" + re.sub(r"\W+", "_", name)
        path = f"{stem}.csv"
        if self.tables.get(path, content) != content:
            path = f"{stem}-{len(self.tables)}.csv"
        self.tables[path] = content
        return {"table": path}

    def _words(self) -> dict[str | None, str]:
        """The standard output type of each of the hub's words. With no column of types, the one word is None."""
        sent = defaultdict(list)
        for file in self.files:
            for by_word in file.outputs.values():
                for word, shown in by_word.items():
                    sent[word].append(SentOutput(file.submission, shown))
        sound = set(sent)
        if self.roles.type:
            users: Users = {word: list({output.file for output in outputs}) for word, outputs in sent.items() if word}
            sound = sound_values(self.roles.type, users, "text", self.remarks)
            doubt_lone_values(self.roles.type, {word: users[word] for word in filled(sound)}, self.remarks)
        words = {word: standard_type(word, sent[word], self.roles) for word in sent if word in sound}
        for word, type in words.items():
            if word != type:
                self.remarks.guesses.append(f"{quoted(word) if word else 'Every row'} is of the output type {type}.")
        return words

    def _outputs(self, family: str | None) -> dict[str, dict[str, Any]]:
        outputs = {}
        for word, type in self.words.items():
            having = [file for file in self.files if word in file.outputs.get(family, ())]
            if sent := [SentOutput(file.submission, file.outputs[family][word]) for file in having]:
                outputs[word or type] = infer_output(word or type, type, sent, self.remarks)
        return {word: output for word, output in outputs.items() if output.get("ids") != []}
