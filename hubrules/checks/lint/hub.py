"""The checks that `lint` makes for what a config has and never uses, and on the codes in its tables."""

from collections.abc import Iterator

from hubrules.config.build import BuiltHub
from hubrules.config.faults import FaultOnLine
from hubrules.config.load import HUBVERSE, NATIVE
from hubrules.config.sets.tables import ValueTable
from hubrules.wording import quoted


def unused_tasks(built: BuiltHub) -> Iterator[FaultOnLine]:
    used = {task.name for task in built.hub.tasks}
    for name in built.declared.tasks:
        if name not in used:
            yield built.draft.traced(("tasks", name), f"no round has the task {quoted(name)}", severity="warning")


def unused_sets(built: BuiltHub) -> Iterator[FaultOnLine]:
    for name in built.sets.specs:
        if name not in built.sets.named:
            yield built.draft.traced(("sets", name), f"nothing uses the set {quoted(name)}", severity="warning")


def idle_rules(built: BuiltHub) -> Iterator[FaultOnLine]:
    """A rule can never apply. Trying it takes Arrow, which a hub with no rules does without."""
    hub = built.hub
    if hub.rules or any(task.rules for task in hub.tasks):
        from hubrules.checks.lint.idle_rules import idle_rule_warnings

        yield from idle_rule_warnings(built)


def checks_not_run(built: BuiltHub) -> Iterator[FaultOnLine]:
    """The hub asks for a check that we cannot run, and no rule replaces it."""
    unreplaced = {check.id for check in built.hub.not_run}
    unreplaced.discard("hubverse-config")  # Reading hubverse's files has warned of these.
    for index, check in enumerate(built.draft.data.get("not_run", ())):
        if check["id"] in unreplaced:
            message = f"hubrules cannot run this: {check['reason']}"
            hint = f'A rule with the id "{check["id"]}" replaces it, in a {NATIVE} that extends {HUBVERSE}.'
            yield built.draft.traced(("not_run", index), message, hint, severity="warning", code="check-not-run")


def short_codes(built: BuiltHub) -> Iterator[FaultOnLine]:
    """A table's codes look as if they have lost their leading zeros."""
    text_columns = [name for name, spec in built.declared.columns.items() if spec["type"] == "text"]
    for table in built.sets.tables.values():
        if table.key in text_columns:
            yield from _short_code(table)


def _short_code(source: ValueTable) -> Iterator[FaultOnLine]:
    lines = {code: line for code, line in zip(source.values, source.table.lines, strict=True) if code.isdigit()}
    lengths = set(map(len, lines))
    if len(lengths) > 1 and not any(code.startswith("0") for code in lines):
        shortest = min(lines, key=len)
        yield FaultOnLine(
            path=source.path,
            line=lines[shortest],
            message=f"{source.key} {quoted(shortest)} is shorter than other codes, and none has a leading zero",
            hint="Spreadsheets drop leading zeros: check that this one has not.",
            severity="warning",
        )
