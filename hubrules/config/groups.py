"""Build what a hub asks of its forecast files: the columns, the tasks, and the groups of rounds that have them."""

from collections.abc import Mapping
from typing import Any

from hubrules.config.allowed import AllowedValues
from hubrules.config.column_windows import with_widest_window
from hubrules.config.declarations import Declarations
from hubrules.config.draft import Draft, present
from hubrules.config.model import Column, RoundGroup, Task
from hubrules.config.rounds import window_end
from hubrules.config.rules import build_rules, expression
from hubrules.config.scopes import Scopes
from hubrules.config.structure import structure
from hubrules.documents.document import Place
from hubrules.expressions.bind import Name, Scope
from hubrules.expressions.tree import KINDS, Node
from hubrules.scalars import TYPE_WORDS, is_of_type
from hubrules.wording import quoted


class GroupBuilder:
    """Binds the expressions of columns and tasks, once their values are sound, and gives each round its own."""

    def __init__(self, draft: Draft, declared: Declarations, allowed: AllowedValues, scopes: Scopes) -> None:
        self._draft = draft
        self._declared = declared
        self._allowed = allowed
        self._scopes = scopes

    def groups(self) -> list[RoundGroup]:
        """One group for each entry of `rounds`."""
        tasks = {name: self._task(name, present(spec)) for name, spec in self._declared.tasks.items()}
        columns = {name: self._column(name, spec, ("columns", name)) for name, spec in self._declared.columns.items()}
        return [self._group(index, spec, columns, tasks) for index, spec in enumerate(self._draft.data["rounds"])]

    def _task(self, name: str, spec: dict[str, Any]) -> Task:
        place = ("tasks", name)
        scope = self._scopes.hub
        if spec.get("rules") or spec.get("observed"):  # A scope takes time to make, and only these need their own.
            scope = self._scopes.of_task(name)
        unit_scope = self._scopes.of_unit(scope)
        observed = self._observed(name, spec.get("observed", {}), unit_scope)
        return structure(
            Task,
            spec,
            name=name,
            values=self._allowed.tasks[name],
            outputs=self._allowed.outputs[name],
            rules=build_rules(self._draft, spec.get("rules"), (*place, "rules"), scope),
            date=expression(self._draft, spec.get("date"), (*place, "date"), unit_scope, "date"),
            observed=observed,
        )

    def _observed(self, task: str, spec: dict[str, Any], unit_scope: Scope) -> dict[str, Any]:
        """The fields of a task's `Observed`."""
        place = ("tasks", task, "observed")
        observed = present(spec)
        baseline = expression(self._draft, observed.get("baseline"), (*place, "baseline"), unit_scope, "date")
        figures = ["observed"]
        if "baseline" in spec:
            figures += ["baseline", "change"]
        scope = unit_scope._replace(names={**unit_scope.names, **dict.fromkeys(figures, Name("number"))})
        categories = self._categories(task, observed.get("categories", {}), (*place, "categories"), scope)
        return {**observed, "baseline": baseline, "categories": categories}

    def _categories(
        self, task: str, sources: dict[str, str] | str, place: Place, scope: Scope
    ) -> dict[str, Node | None]:
        """For each category of a task's pmf, the test of whether it is the one that came true."""
        ids = []
        for output in self._allowed.outputs[task]:
            if output.type == "pmf" and output.ids:
                ids += output.ids.filled
        if isinstance(sources, str):
            return self._tests_of_formula(sources, ids, place, scope)
        tests = {}
        for id, source in sources.items():
            if self._draft.knows(id, ids, (*place, id), "pmf category"):
                tests[id] = expression(self._draft, source, (*place, id), scope, "boolean")
        return tests

    def _tests_of_formula(self, source: str, ids: list[str], place: Place, scope: Scope) -> dict[str, Node | None]:
        """For each category, the test of whether it is the one that a formula gives."""
        formula = expression(self._draft, source, place, scope, None)
        if formula is None:
            return {}
        if not ids or formula.kind not in ("number", "text"):
            self._draft.fault(place, "this must give a category of the task's pmf, as a number or as text")
            return {}
        if formula.kind == "number":
            formula = Node("text", "text", formula.text, (formula,))
        return {id: Node("==", "boolean", source, (formula, Node("literal", "text", id, value=id))) for id in ids}

    def _column(self, name: str, spec: Mapping[str, Any], place: Place) -> Column:
        source = spec.get("equals")
        holds_round = source == "round"
        kind = None if holds_round else KINDS[spec["type"]]
        equals = expression(self._draft, source, (*place, "equals"), self._scopes.of_formula, kind)
        if equals and name in equals.names and not holds_round:
            self._draft.fault((*place, "equals"), f"{name} cannot follow from itself")
        if spec.get("optional") and source is None:
            hint = "It is filled in from that: a fixed text, or an attribute of another column's value."
            self._draft.fault((*place, "optional"), 'only a column with "equals" can be left out', hint)
        derived = source is not None or spec.get("derived", False)
        return structure(Column, spec, name=name, values=self._allowed.columns[name], equals=equals, derived=derived)

    def _group(
        self, index: int, spec: dict[str, Any], usual_columns: dict[str, Column], tasks: dict[str, Task]
    ) -> RoundGroup:
        draft = self._draft
        place = ("rounds", index)
        ids = self._allowed.rounds[index]
        columns = self._changed_columns(usual_columns, spec.get("columns", {}), (*place, "columns"))
        round_column = _round_column(draft, columns, ids, place)
        _check_derivation_order(draft, columns, self._scopes.of_formula.names.keys() - self._declared.columns.keys())
        chosen = [name for name in spec.get("tasks", tasks) if draft.knows(name, tasks, (*place, "tasks"), "task")]
        formats = spec.get("formats") or self._declared.files.get("formats") or [self._declared.forecast_extension]
        group = RoundGroup(
            ids=tuple(ids),
            columns=columns,
            tasks=tuple(tasks[name] for name in chosen),
            formats=tuple(formats),
            round_column=round_column,
            opens=window_end(draft, index, "opens", ids),
            closes=window_end(draft, index, "closes", ids),
        )
        return with_widest_window(draft, group, place)

    def _changed_columns(self, usual: dict[str, Column], changes: dict[str, Any], place: Place) -> dict[str, Column]:
        """The hub's columns with the changes that an entry of `rounds` makes. A null removes a column."""
        columns = dict(usual)
        for name, change in changes.items():
            if not self._draft.knows(name, usual, (*place, name), "column"):
                continue
            spec = self._declared.columns[name] | (change or {})
            columns[name] = self._column(name, spec, (*place, name))
            if change is None:
                del columns[name]
        return columns


def _holds_round(column: Column) -> bool:
    return column.equals is not None and column.equals.text == "round"


def _round_column(draft: Draft, columns: dict[str, Column], ids: list[str], place: Place) -> str | None:
    """The column that holds the round, if one does. No second may, and the rounds must be of its type."""
    holders = [name for name, column in columns.items() if _holds_round(column)]
    if not holders:
        return None
    name = holders[0]
    if len(holders) > 1:
        draft.fault(("columns", holders[1], "equals"), f"{name} holds the round already", f'Write "equals": "{name}".')
    type = columns[name].type
    if misfits := [id for id in ids if not is_of_type(id, type)]:
        draft.fault(place, f"the round {quoted(misfits[0])} is not {TYPE_WORDS[type]}, as {name} must be")
    return name


def _check_derivation_order(draft: Draft, columns: dict[str, Column], other_names: set[str]) -> None:
    """A column with a formula may use the columns that have none, those above it, and the `other_names`."""
    known = {"round"}
    known.update(name for name, column in columns.items() if column.equals is None or _holds_round(column))
    for name, column in columns.items():
        known.add(name)
        if column.equals is None:
            continue
        if unknown := column.equals.names - known - other_names:
            hint = "A derived column can use those above it, in rounds that have them."
            draft.fault(("columns", name, "equals"), f"{name} cannot follow from {min(unknown)}", hint)
