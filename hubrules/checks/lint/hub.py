"""The faults of a config that only the whole hub shows."""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Iterator

from hubrules.checks.lint.slipped_years import slipped_years
from hubrules.config.build import BuiltHub
from hubrules.config.faults import ConfigFault, FaultOnLine
from hubrules.config.load import HUBVERSE, NATIVE
from hubrules.config.metadata import PlacedSchema, SchemaFiles
from hubrules.config.model import Output, RoundGroup, Task, ValueSet
from hubrules.config.schema_faults import fault_of_whole, schema_doubts, schema_faults
from hubrules.config.sets.tables import ValueTable
from hubrules.config.windows import clock, window
from hubrules.documents.document import Place
from hubrules.findings import Severity
from hubrules.wording import quoted

_ZONES_WITH_SUMMER_TIME = {"EST": "America/New_York", "MST": "America/Denver"}


def unusable_schemas(schemas: SchemaFiles) -> Iterator[FaultOnLine]:
    """The metadata schema, or one that it refers to, is not a sound JSON Schema, or does not mean what it seems to."""
    sound = schemas.whole
    for placed in schemas.places:
        if not isinstance(placed.schema, dict):
            continue  # Loading has said so.
        for fault in schema_faults(placed.schema):
            sound = False
            yield _in_schema(placed, fault, "error")
        for doubt in schema_doubts(placed.schema):
            yield _in_schema(placed, doubt, "warning")
    if sound and schemas.places and (last_fault := fault_of_whole(schemas.schema, schemas.references)):
        yield _in_schema(schemas.places[0], last_fault, "error")


def _in_schema(placed: PlacedSchema, fault: ConfigFault, severity: Severity) -> FaultOnLine:
    line = placed.document.line(placed.place + fault.place)
    return FaultOnLine(path=placed.document.path, line=line, message=fault.message, hint=fault.hint, severity=severity)


def unused_tasks(built: BuiltHub) -> Iterator[FaultOnLine]:
    used = {task.name for task in built.hub.tasks}
    for name in built.declared.tasks:
        if name not in used:
            yield built.draft.traced(("tasks", name), f"no round has the task {quoted(name)}", severity="warning")


def unused_sets(built: BuiltHub) -> Iterator[FaultOnLine]:
    for name in built.sets.specs:
        if name not in built.sets.named:
            yield built.draft.traced(("sets", name), f"nothing uses the set {quoted(name)}", severity="warning")


def zone_without_summer_time(built: BuiltHub) -> Iterator[FaultOnLine]:
    """People say EST all year for New York's time, but as a zone it never changes."""
    zone = built.hub.timezone
    if zone in _ZONES_WITH_SUMMER_TIME:
        message = f"{zone} has no summer time, so in summer a round would close an hour later by the clock"
        hint = f"Did you mean {quoted(_ZONES_WITH_SUMMER_TIME[zone])}?"
        yield built.draft.traced(("timezone",), message, hint, severity="warning")


def idle_rules(built: BuiltHub) -> Iterator[FaultOnLine]:
    """A rule can never apply. Trying it takes Arrow, which a hub with no rules does without."""
    hub = built.hub
    if hub.rules or any(task.rules for task in hub.tasks):
        from hubrules.checks.lint.idle_rules import idle_rule_warnings

        yield from idle_rule_warnings(built)


def round_group_faults(built: BuiltHub) -> Iterator[FaultOnLine]:
    """The faults that depend on which window, columns and tasks a round has."""
    for index, group in enumerate(built.hub.groups):
        yield from _backward_windows(built, group, index)
        yield from _rounds_without_values(built, group)
        yield from _required_derived_values(built, group)
        yield from _overlapping_tasks(built, group)
    yield from slipped_years(built)


def _backward_windows(built: BuiltHub, group: RoundGroup, index: int) -> Iterator[FaultOnLine]:
    """A round closes before it opens, or its extension makes it shorter. The first and last stand for the rest."""
    hub = built.hub
    extended = [round for round in hub.extensions if round in group.ids]
    for round in dict.fromkeys([group.ids[0], group.ids[-1], *extended]):
        opens, closes = window(hub, round)
        place = _deadline_place(built, round, index)
        if opens and closes and closes < opens:
            yield built.draft.traced(
                place, f"round {round} closes on {clock(closes)}, before it opens on {clock(opens)}"
            )
            return
        if round in extended and group.closes:
            yield from _doubtful_extension(built, round, usual=group.closes.on(round))


def _doubtful_extension(built: BuiltHub, round: str, usual: dt.datetime) -> Iterator[FaultOnLine]:
    """It shortens the round, or gives only a time and so moves the deadline to the round's own date."""
    place = ("extensions", round)
    extended = built.hub.extensions[round].on(round)
    spec = built.draft.data["extensions"][round]
    if isinstance(spec, dict) and spec.keys() == {"at"} and extended.date() != usual.date():
        message = f"this gives no day, so round {round} closes on {extended:%A %Y-%m-%d}, not on {usual:%A %Y-%m-%d}"
        hint = f'To change only the time, write "{usual:%Y-%m-%d} {extended:%H:%M}".'
        yield built.draft.traced(place, message, hint, severity="warning")
    elif extended < usual:
        yield built.draft.traced(
            place, f"this makes round {round} close earlier than it would have", severity="warning"
        )


def _deadline_place(built: BuiltHub, round: str, group_index: int) -> Place:
    """Where the config says when a round closes."""
    if round in built.hub.extensions:
        return ("extensions", round)
    if "closes" in built.draft.data:
        return ("closes",)
    return ("rounds", group_index, "closes")


def _rounds_without_values(built: BuiltHub, group: RoundGroup) -> Iterator[FaultOnLine]:
    """Values that depend on the round leave a round with no task, so that no file could pass."""
    for round in group.ids if group.varying else ():
        own = group.of_round(round)
        emptied = {task: name for (task, name), values in own.narrowed.items() if not values.values}
        if len(emptied) == len(group.tasks):
            task, name = next(iter(emptied.items()))
            place = ("tasks", task.name, "values", name) if name in task.values else ("columns", name, "values")
            yield built.draft.traced(place, f"round {round} is left with no value of {name}, so no file can pass")
            return


def _required_derived_values(built: BuiltHub, group: RoundGroup) -> Iterator[FaultOnLine]:
    derived = [name for name, column in group.columns.items() if column.derived and name != group.round_column]
    for task, name in itertools.product(group.tasks, derived):
        values = group.allowed(task, name)
        if values and values.required:
            yield built.draft.traced(
                ("columns", name), f"{name} is derived, so its required values are never asked for"
            )


def _overlapping_tasks(built: BuiltHub, group: RoundGroup) -> Iterator[FaultOnLine]:
    for first, second in itertools.combinations(group.tasks, 2):
        if rows := _shared_rows(group, first, second):
            message = f"the tasks {quoted(first.name)} and {quoted(second.name)} overlap: both take {rows}"
            hint = "A row must belong to one task. Give them different values in some column."
            yield built.draft.traced(("tasks", second.name), message, hint, built.hub.policy.overlapping_tasks)


def _shared_rows(group: RoundGroup, first: Task, second: Task) -> str | None:
    """Rows that both tasks take, in words."""
    cells = []
    for name in group.unit_columns:
        sets = [group.allowed(first, name), group.allowed(second, name)]
        listed = sets[0] or sets[1]
        if listed is None:
            continue
        shared = [value for value in listed.values if all(_takes(allowed, value) for allowed in sets)]
        if not shared:
            return None
        cells.append(f"{name} {quoted(shared[0])}")
    type = _shared_output_type(first, second)
    if type is None:
        return None
    if not cells:
        return f"{type} rows"
    return f"{type} rows with {', '.join(cells)}"


def _takes(allowed: ValueSet | None, value: str | None) -> bool:
    """Whether a column takes a value. One with no set takes any but the empty cell."""
    if allowed is None:
        return value is not None
    return value in allowed.members


def _shared_output_type(first: Task, second: Task) -> str | None:
    for ours, theirs in itertools.product(first.outputs, second.outputs):
        if ours.word == theirs.word and _share_an_id(ours, theirs):
            return ours.word
    return None


def _share_an_id(first: Output, second: Output) -> bool:
    if first.ids is None or second.ids is None or first.any_id or second.any_id:
        return True
    return not first.ids.members.isdisjoint(second.ids.members)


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


def checks_not_run(built: BuiltHub) -> Iterator[FaultOnLine]:
    """The hub asks for a check that we cannot run, and no rule replaces it."""
    unreplaced = {check.id for check in built.hub.not_run}
    unreplaced.discard("hubverse-config")  # Reading hubverse's files has warned of these.
    for index, check in enumerate(built.draft.data.get("not_run", ())):
        if check["id"] in unreplaced:
            message = f"hubrules cannot run this: {check['reason']}"
            hint = f'A rule with the id "{check["id"]}" replaces it, in a {NATIVE} that extends {HUBVERSE}.'
            yield built.draft.traced(("not_run", index), message, hint, severity="warning", code="check-not-run")
