"""`export`: write a hub as hubverse's `hub-config/`, and say what that loses."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from hubrules.authoring.json_text import json_bytes
from hubrules.config.build import defaults
from hubrules.config.hubverse.translate import METADATA_SCHEMA, R_TYPES
from hubrules.config.hubverse.validations import POPULATION_FILE
from hubrules.config.load import HUBVERSE
from hubrules.config.metadata import DEFAULT_PATTERN
from hubrules.config.model import POINT_TYPES, Hub, Moment, Output, OutputColumns, RoundGroup, Rule, Task
from hubrules.config.outputs import SUM_TOLERANCE
from hubrules.errors import HubrulesError
from hubrules.expressions.compile import Frame
from hubrules.expressions.tree import Node
from hubrules.scalars import ColumnType, as_date, common_type, spell
from hubrules.wording import listed, quoted
from hubrules.writing.files import write_new
from hubrules.writing.grid import product, size_of

# The last version in which the folder of forecasts can be named.
SCHEMAS = "https://raw.githubusercontent.com/hubverse-org/schemas/main/v5.1.0"
_R_NAMES = {ours: theirs for theirs, ours in R_TYPES.items()}
_MOST_COMBINATIONS = 5_000_000


class _R(str):
    """R code, for an `!expr` tag."""


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_representer(_R, lambda dumper, code: dumper.represent_scalar("!expr", str(code), style='"'))


def export_hub(hub: Hub, folder: Path) -> tuple[list[Path], list[str]]:
    """The files written, and each thing that hubverse cannot express."""
    if obstacles := list(dict.fromkeys(_obstacles(hub))):
        raise HubrulesError(f"hubverse cannot express this hub, so nothing was written: {'; '.join(obstacles)}")
    export = _Export(hub)
    files = export.files()
    return write_new(folder, files), list(dict.fromkeys([*export.lost, *_losses(hub)]))


def _obstacles(hub: Hub) -> Iterator[str]:
    if hub.output_columns.names != (usual := OutputColumns().names):
        yield f"its files name their last columns {listed(hub.output_columns.names)}, not {listed(usual)}"
    if [part.rpartition(".")[0] or part for part in hub.forecasts.parts[len(hub.forecasts.top) :]] != [
        "{team}-{model}",
        "{round}-{team}-{model}",
    ]:
        yield f"its files are not laid out as {defaults('files', 'forecast')}"
    for group in hub.groups:
        for task in group.tasks:
            if any(output.type == "point" for output in task.outputs):
                yield 'hubverse has mean and median, but no "point"'
            for name, column in group.columns.items():
                if not column.equals and not group.allowed(task, name):
                    yield f"the column {name} takes any value, and hubverse needs a list"


def _losses(hub: Hub) -> Iterator[str]:
    yield from (f"the extension of round {round}" for round in hub.extensions)
    yield from (f"the exemption of {model} from deadlines" for model in hub.exempt)
    yield from (f"the severity of {code}, which is {level}" for code, level in hub.severity.items())
    yield from (f"{check.reason}: copy it over by hand" for check in hub.not_run)
    for group in hub.groups:
        for moment, usual, word in ((group.opens, "00:00", "open"), (group.closes, "23:59", "close")):
            if moment and f"{moment.at:%H:%M}" != usual:
                yield f"that rounds {word} at {moment.at:%H:%M}: its windows are whole days"
        yield from (f"that {name} may be left out" for name, column in group.columns.items() if column.optional)
    if not hub.metadata:
        yield "that models need no metadata: hubverse asks for it"
        return
    if hub.metadata.pattern.text not in (DEFAULT_PATTERN, DEFAULT_PATTERN.replace(".yml", ".yaml")):
        yield f"the place of metadata: hubverse looks for {DEFAULT_PATTERN}"
    yield from ["who may submit"] * bool(hub.metadata.submitters) + ["the need for a licence's text"] * bool(
        hub.metadata.license
    )
    yield from ["the schemas that the metadata schema refers to: copy them over by hand"] * bool(
        hub.metadata.references
    )


def _typed(values: Sequence[str | None], type: ColumnType) -> list[Any] | None:
    convert: Any = {"integer": int, "number": float, "boolean": "TRUE".__eq__}.get(type, str)
    return ["NA" if value is None else convert(value) for value in values] or None


class _Export:
    def __init__(self, hub: Hub) -> None:
        self.hub = hub
        self.lost: list[str] = []
        self.checks: dict[str, dict[str, Any]] = {"validate_model_data": {}, "validate_model_metadata": {}}
        self.tables: dict[str, bytes] = {}

    def files(self) -> dict[str, bytes]:
        hub = self.hub
        rounds = [round for group in hub.groups for round in self.rounds(group)]
        tasks = {
            "schema_version": f"{SCHEMAS}/tasks-schema.json",
            "rounds": rounds,
            "output_type_id_datatype": _R_NAMES[hub.output_columns.id_type],
        }
        admin = {
            "schema_version": f"{SCHEMAS}/admin-schema.json",
            "name": hub.name,
            "maintainer": hub.name,
            "contact": {},
            "repository": {"host": "github"},
            "file_format": list(dict.fromkeys(format for group in hub.groups for format in group.formats)),
            "timezone": (
                hub.timezone if "/" in hub.timezone else "Africa/Abidjan" if hub.timezone == "UTC" else hub.timezone
            ),
            "model_output_dir": "/".join(hub.forecasts.top),
        }
        if admin["timezone"] != hub.timezone:
            self.lost.append("the zone UTC: Africa/Abidjan, which keeps the same time, stands for it")
        self.rules()
        schema = (hub.metadata and hub.metadata.schema) or {"type": "object"}
        files = {
            f"{HUBVERSE}/{name}": json_bytes(data)
            for name, data in {"tasks.json": tasks, "admin.json": admin, METADATA_SCHEMA: schema}.items()
        }
        if checks := {section: each for section, each in self.checks.items() if each}:
            files[f"{HUBVERSE}/validations.yml"] = yaml.dump(
                {"default": checks}, Dumper=_Dumper, sort_keys=False, allow_unicode=True
            ).encode()
        return files | self.tables

    def rounds(self, group: RoundGroup) -> Iterator[dict[str, Any]]:
        """One hubverse round for all, if a column holds their ids and one window fits them; otherwise one for each."""
        holder, moments = group.round_column, [each for each in (group.opens, group.closes) if each]
        relative = bool(holder) and all(map(as_date, group.ids)) and not any(each.date for each in moments)
        together = relative or (bool(holder) and all(each.date for each in moments))
        for ids in [group.ids] if together else [(id,) for id in group.ids]:
            round: dict[str, Any] = {
                "round_id_from_variable": bool(holder),
                "round_id": holder or ids[0],
                "model_tasks": [self.task(group, task, ids) for task in group.tasks],
                "submissions_due": self.window(group, ids[0], holder if relative else None),
                "file_format": list(group.formats),
            }
            derived = [name for name, column in group.columns.items() if column.derived and name != holder]
            yield round | ({"derived_task_ids": derived} if derived else {})

    def window(self, group: RoundGroup, round: str, relative_to: str | None) -> dict[str, Any]:
        if not (group.opens and group.closes):
            self.lost.append("a window with no opening or no close: a distant day stands for it")

        def day(moment: Moment | None, sign: int) -> int | str:
            if relative_to:
                return moment.days if moment else sign * 3650
            return str(moment.on(round).date()) if moment else f"{2000 + sign * 99}-01-01"

        return ({"relative_to": relative_to} if relative_to else {}) | {
            "start": day(group.opens, -1),
            "end": day(group.closes, 1),
        }

    def task(self, group: RoundGroup, task: Task, rounds: Sequence[str]) -> dict[str, Any]:
        ids, choices = {}, {"round": rounds}
        for name, column in sorted(
            group.columns.items(), key=lambda item: (item[1].derived, item[0] != group.round_column)
        ):
            allowed = group.allowed(task, name)
            values: Sequence[Any] = allowed.values if allowed else ()
            if column.equals and not (allowed and name != group.round_column):
                values = rounds if name == group.round_column else self.derived(name, column.equals, choices, group)
            required = allowed.required if allowed and not column.derived else ()
            optional = [] if list(values) == [None] else [value for value in values if value not in required]
            choices[name], ids[name] = (
                values,
                {"required": _typed(required, column.type), "optional": _typed(optional, column.type)},
            )
            self.lost += [
                f"the spelling {quoted(other)} for {name}" for other in (allowed.spellings if allowed else ())
            ]
        return {
            "task_ids": {name: ids[name] for name in group.columns},
            "output_type": {output.type: self.output(output, group) for output in task.outputs},
            "target_metadata": list(
                self.targets(task, {name: choices[name] for name in self.hub.target_columns if name in choices})
            ),
        }

    def derived(self, name: str, formula: Node, choices: dict[str, Any], group: RoundGroup) -> list[str | None]:
        inputs = {each: choices[each] for each in formula.names}
        if size_of(inputs) > _MOST_COMBINATIONS:
            raise HubrulesError(
                f"hubverse cannot express this hub, so nothing was written: {name} has too many values to list"
            )
        columns, size = product(inputs)
        return sorted(Frame(size, columns).coded(formula).values, key=str)

    def targets(self, task: Task, choices: dict[str, Any]) -> Iterator[dict[str, Any]]:
        if len(choices) > 1:
            self.lost.append("targets that take more than one column: the metadata names only the first")
        keys = [{name: value} for name, values in itertools.islice(choices.items(), 1) for value in values if value]
        pmf = next((output for output in task.outputs if output.type == "pmf"), None)
        for key in keys or [{}]:
            name = next(iter(key.values()), task.target or task.name)
            yield {
                "target_id": name[:30],
                "target_name": (task.description or name)[:100],
                "target_units": (task.units or "not given")[:100],
                "target_keys": key or None,
                "target_type": "continuous" if not pmf else "ordinal" if pmf.ordered else "nominal",
                **self.step(task),
            }

    def step(self, task: Task) -> dict[str, Any]:
        group = next(group for group in self.hub.groups if task in group.tasks)
        nodes = [
            task.date,
            *(column.equals for column in group.columns.values()),
            *(rule.check for rule in self.hub.rules if rule.id == "derived-value"),
        ]
        unit = next(
            (
                node.op[:-1]
                for each in nodes
                if each
                for node in each.walk()
                if node.op in ("days", "weeks") and node.names
            ),
            None,
        )
        return {"is_step_ahead": True, "time_unit": unit} if unit else {"is_step_ahead": False}

    def output(self, output: Output, group: RoundGroup) -> dict[str, Any]:
        bounds = {"minimum": output.minimum, "maximum": output.maximum}
        if output.type in ("pmf", "cdf") and (tuple(bounds.values()) != (0, 1) or output.whole):
            self.lost.append(f"bounds on {output.type} values other than 0 and 1")
        if output.tolerance != (SUM_TOLERANCE if output.type == "pmf" else 0):
            self.lost.append(f"the tolerance of {output.tolerance:g} for {output.type}")
        value = {
            "type": "integer" if output.whole else "double",
            **{key: bound for key, bound in bounds.items() if bound is not None},
        }
        if output.type in ("pmf", "cdf"):
            value = {"type": "double", "minimum": 0, "maximum": 1}
        spec: dict[str, Any] = {"is_required": output.required, "value": value}
        if output.type == "sample":
            count = len(output.ids.values) if output.ids else None
            params: dict[str, Any] = {
                "type": _R_NAMES[output.id_type],
                "min_samples_per_task": count or output.min_samples,
            }
            params["max_samples_per_task"] = count or output.max_samples or 10**9
            params |= {"max_length": output.id_length or 1000} if output.id_type == "text" else {}
            if output.compound is not None:
                params["compound_taskid_set"] = [name for name in output.compound if name in group.columns]
            self.lost += ["a fixed list of sample ids"] * bool(count)
            return {"output_type_id_params": params, **spec}
        ids = output.ids.filled if output.ids else []
        if output.ids and len(output.ids.required) < len(ids):
            self.lost.append(f"optional ids for {output.type}: all are required")
        type = "text" if output.type == "pmf" else common_type(ids)
        return {
            "output_type_id": {
                "required": None if output.type in POINT_TYPES else _typed(ids, type if type != "boolean" else "text")
            },
            **spec,
        }

    def rules(self) -> None:
        hub = self.hub
        for name in dict.fromkeys(name for group in hub.groups for name in group.columns):
            columns = [(group, group.columns[name]) for group in hub.groups if name in group.columns]
            formulas = {
                column.equals.text: column.equals
                for group, column in columns
                if column.equals and name != group.round_column
            }
            for text, formula in formulas.items():
                if len(formulas) > 1 or not self.timediff(name, formula):
                    self.lost.append(f"that {name} equals {text}: it is only checked against a list")
        tasks = dict.fromkeys(task for group in hub.groups for task in group.tasks)
        owned: list[tuple[Rule, Task | None]] = [
            *((rule, None) for rule in hub.rules),
            *((rule, task) for task in tasks for rule in task.rules),
        ]
        for rule, task in owned:
            left, right = [*rule.check.args, rule.check, rule.check][:2]
            plain = rule.check.op == "==" and left.op == "name" and not rule.where and task is None
            self.keep(
                rule,
                self.is_error(rule) and ((plain and self.timediff(left.value, right)) or self.population(rule, task)),
            )
        for rule in hub.metadata.rules if hub.metadata else ():
            most = re.fullmatch(r"count\(\) <= ([0-9]+)", rule.check.text)
            kept = (
                most and self.is_error(rule) and not rule.where and [node.value for node in rule.by] == ["model.team"]
            )
            self.keep(
                rule,
                bool(
                    kept and most and self.add(rule.id, "opt_check_metadata_team_max_model_n", {"n_max": int(most[1])})
                ),
            )

    def is_error(self, rule: Rule) -> bool:
        return self.hub.severity.get(rule.id, rule.severity) == "error"

    def keep(self, rule: Rule, kept: bool) -> None:
        if not kept:
            self.lost.append(f"the rule {rule.id}: {rule.check.text}")

    def add(self, name: str, function: str, args: dict[str, Any]) -> bool:
        section = self.checks["validate_model_metadata" if "metadata" in function else "validate_model_data"]
        section[name if name not in section else f"{name}_{len(section)}"] = {
            "fn": function,
            "pkg": "hubValidations",
            "args": args,
        }
        return True

    def timediff(self, name: str, formula: Node) -> bool:
        match formula:
            case Node(
                "+", "date", _, (Node("name", "date", _, _, start), Node("days" | "weeks" as unit, _, _, (step,)))
            ) if start != "round":
                args: dict[str, Any] = {"t0_colname": start, "t1_colname": name}
                if step.op == "name" and all(
                    group.columns[step.value].type == "integer"
                    for group in self.hub.groups
                    if step.value in group.columns
                ):
                    args |= {"horizon_colname": step.value, "timediff": _R(f"lubridate::{unit}(1)")}
                    return self.add(f"{name}_timediff", "opt_check_tbl_horizon_timediff", args)
                if step.op == "literal" and step.value == int(step.value):
                    return self.add(
                        f"{name}_timediff",
                        "opt_check_tbl_col_timediff",
                        args | {"timediff": _R(f"lubridate::{unit}({int(step.value)})")},
                    )
        return False

    def population(self, rule: Rule, task: Task | None) -> bool:
        check = (
            rule.check.args[-1]
            if rule.check.op == "and" and [arg.op for arg in rule.check.args] == ["not", "<"]
            else rule.check
        )
        if (
            check.op != "<"
            or check.args[0].value != self.hub.output_columns.value
            or check.args[1].op != "attribute"
            or self.tables
        ):
            return False
        column, sizes = check.args[1].args[0].value, check.args[1].value
        targets = self.targets_of(rule, task)
        owners = [(group, each) for group in self.hub.groups for each in group.tasks if task in (None, each)]
        sets = [group.allowed(each, column) for group, each in owners if column in group.columns]
        # hubValidations refuses a row whose population is unknown, where our rule passes it.
        if targets is None or (check is rule.check and not all(each and each.members <= sizes.keys() for each in sets)):
            return False
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [(column, "size"), *((key, spell(size)) for key, size in sizes.items())]
        )
        self.tables[POPULATION_FILE] = text.getvalue().encode()
        args = {"popn_file_path": POPULATION_FILE, "popn_col": "size", "location_col": column}
        return self.add(
            rule.id,
            "opt_check_tbl_counts_lt_popn",
            args | ({"targets": targets[0] if len(targets) == 1 else targets} if targets else {}),
        )

    def targets_of(self, rule: Rule, task: Task | None) -> list[dict[str, str]] | None:
        """The target keys that select the rule's rows: none for all rows, and None if no keys select just those."""
        name = next(iter(self.hub.target_columns), None)
        if rule.where:
            chosen = task is None and rule.where.op in ("==", "in") and rule.where.args[0].value == name
            return (
                [{str(name): arg.value} for arg in rule.where.args[1:]]
                if chosen and all(arg.op == "literal" for arg in rule.where.args[1:])
                else None
            )
        others = {each for group in self.hub.groups for each in group.tasks} - {task}
        if task is None or not others:
            return []
        own = task.values.get(name or "")
        apart = own and all(
            (theirs := each.values.get(name or "")) and own.members.isdisjoint(theirs.members) for each in others
        )
        return [{str(name): value} for value in own.filled] if own and apart else None
