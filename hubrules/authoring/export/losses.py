"""What hubverse cannot express, in words. An obstacle stops an export, and a loss is only listed."""

from collections.abc import Iterator

from hubrules.authoring.export.optional_checks import RestatedRules
from hubrules.authoring.export.tasks import inputs_first
from hubrules.authoring.export.terms import exported_type, zone_name
from hubrules.config.declarations import defaults
from hubrules.config.hubverse.lint_hub import names_the_model
from hubrules.config.metadata import DEFAULT_PATTERN
from hubrules.config.model import POINT_TYPES, Hub, Metadata, Output, OutputColumns, RoundGroup, Task
from hubrules.config.outputs import SUM_TOLERANCE
from hubrules.config.paths import PACKED_FORMATS, Pattern, split_ending
from hubrules.documents.schema.joining import in_one_file
from hubrules.wording import listed, quoted


def obstacles(hub: Hub) -> list[str]:
    found = []
    usual_names = OutputColumns().names
    if hub.output_columns.names != usual_names:
        found.append(f"its files name their last columns {listed(hub.output_columns.names)}, not {listed(usual_names)}")
    usual_pattern = Pattern(defaults("files", "forecast"))
    if not hub.forecasts.top or _below_top(hub.forecasts) != _below_top(usual_pattern):
        found.append(f"its files are not laid out as {usual_pattern.text}")
    elif hub.forecasts.all_parts["model"].also:
        found.append(f"its models' names may have {hub.forecasts.all_parts['model'].in_words}")
    found += [f"the column {name} follows from the file's name" for name in hub.columns_of_the_sender]
    found += [f"the column {name} differs between the rows of one unit" for name in hub.columns_of_the_row]
    for group in hub.groups:
        for task in group.tasks:
            found.extend(_task_obstacles(group, task))
    return list(dict.fromkeys(found))


def _below_top(pattern: Pattern) -> list[str]:
    """The parts of a path below the folder that all forecasts share, without extensions."""
    return [split_ending(part)[0] or part for part in pattern.segments[len(pattern.top) :]]


def _task_obstacles(group: RoundGroup, task: Task) -> Iterator[str]:
    if any(output.type == "point" for output in task.outputs):
        yield 'hubverse has mean and median, but no "point"'
    for output in task.outputs:
        if output.word != output.type:
            yield f"its files say {quoted(output.word)} for the output type {output.type}"
        if output.type == "parameters":
            yield "hubverse has no distributions by their parameters"
        if output.type in POINT_TYPES and output.ids and output.ids.filled:
            yield f"its {output.word} has an id, and hubverse's has none"
    for name, column in group.columns.items():
        if not column.equals and not group.allowed(task, name):
            yield f"the column {name} takes any value, and hubverse needs a list"


def losses(hub: Hub, restated: RestatedRules) -> list[str]:
    found = [
        *_lost_files(hub),
        *_lost_rules(restated),
        *_approximations(hub),
        *_lost_exceptions(hub),
        *_lost_demands(hub),
        *_metadata_losses(hub.metadata),
    ]
    return list(dict.fromkeys(found))


def _lost_files(hub: Hub) -> Iterator[str]:
    for kind in hub.kinds:
        yield f"the kind of file {quoted(kind.kind)}, in {kind.forecasts.text}: only the main kind is exported"
    if hub.ignore:
        yield f"the files to leave alone: {listed(hub.ignore)}"


def _lost_rules(restated: RestatedRules) -> Iterator[str]:
    for formula in restated.lost_formulas:
        yield f"that {formula.column} equals {formula.text}: it is only checked against a list"
    for rule in restated.lost_rules:
        yield f"the rule {rule.id}: {rule.check.text}"


def _approximations(hub: Hub) -> Iterator[str]:
    """Where `tasks.json` and `admin.json` say something near to what the hub does."""
    for group in hub.groups:
        for task in group.tasks:
            yield from _task_losses(hub, group, task)
        if group.opens and group.closes and group.opens.relative_to != group.closes.relative_to:
            yield "a window whose ends are counted from different dates: the widest stands for it"
        if not group.opens or not group.closes:
            yield "a window with no opening or no close: a distant day stands for it"
        for format in group.formats:
            if format in PACKED_FORMATS:
                yield f"the format {format}: such files must be unpacked"
    if hub.header_in_any_case:
        yield "a header in any case: its capitals must be the config's"
    stand_in = zone_name(hub)
    if stand_in != hub.timezone:
        yield f"the zone {hub.timezone}: {stand_in}, which keeps the same time, stands for it"


def _task_losses(hub: Hub, group: RoundGroup, task: Task) -> Iterator[str]:
    for column in inputs_first(group):
        if exported_type(column) != column.type:
            yield f"the type of {column.name}, which must be text: Parquet and Arrow files must hold it as text"
        if allowed := group.allowed(task, column.name):
            for spelling in allowed.spellings:
                yield f"the spelling {quoted(spelling)} for {column.name}"
    for output in task.outputs:
        yield from _output_losses(output)
    if len(group.columns.keys() & hub.target_columns) > 1:
        yield "targets that take more than one column: the metadata names only the first"


def _output_losses(output: Output) -> Iterator[str]:
    if output.type in ("pmf", "cdf"):
        if output.minimum != 0 or output.maximum != 1 or output.whole:
            yield f"bounds on {output.type} values other than 0 and 1"
    usual_tolerance = SUM_TOLERANCE if output.type == "pmf" else 0
    if output.tolerance != usual_tolerance:
        yield f"the tolerance of {output.tolerance:g} for {output.type}"
    for id in output.bounds:
        yield f"the bounds of {output.type} {id}"
    if output.missing_value != "error":
        yield f"that a {output.type} value may be empty"
    if output.any_id:
        yield f"that a {output.type} may carry an id"
    if not output.ids:
        return
    if output.type == "sample":
        yield "a fixed list of sample ids"
    elif len(output.ids.required) < len(output.ids.filled):
        yield f"optional ids for {output.type}: all are required"


def _lost_exceptions(hub: Hub) -> Iterator[str]:
    for round in hub.extensions:
        yield f"the extension of round {round}"
    for model in hub.exempt:
        yield f"the exemption of {model} from deadlines"
    for code, severity in hub.severity.items():
        yield f"the severity of {code}, which is {severity}"
    for check in hub.not_run:
        yield f"{check.reason}: copy it over by hand"


def _lost_demands(hub: Hub) -> Iterator[str]:
    """When a forecast must come, and what it must hold."""
    for group in hub.groups:
        yield from _lost_hours(group)
        if hub.policy.unit_lacks_output == "error":
            yield from _lost_required_outputs(group)
        for name, column in group.columns.items():
            if column.optional:
                yield f"that {name} may be left out"


def _lost_hours(group: RoundGroup) -> Iterator[str]:
    if group.opens and f"{group.opens.at:%H:%M}" != "00:00":
        yield f"that rounds open at {group.opens.at:%H:%M}: its windows are whole days"
    if group.closes and f"{group.closes.at:%H:%M}" != "23:59":
        yield f"that rounds close at {group.closes.at:%H:%M}: its windows are whole days"


def _lost_required_outputs(group: RoundGroup) -> Iterator[str]:
    for task in group.tasks:
        for output in task.outputs:
            if output.required and len(task.outputs) > 1:
                yield f"that every unit of {task.name} has a {output.type} forecast"


def _metadata_losses(metadata: Metadata | None) -> Iterator[str]:
    if metadata is None:
        yield "that models need no metadata: hubverse asks for it"
        return
    if metadata.pattern.text not in (DEFAULT_PATTERN, DEFAULT_PATTERN.replace(".yml", ".yaml")):
        yield f"the place of metadata: hubverse looks for {DEFAULT_PATTERN}"
    if not names_the_model(in_one_file(metadata.schema, metadata.references)):
        yield "that metadata need not name its model: hubverse asks for team_abbr and model_abbr in each file"
    if metadata.submitters:
        yield "who may submit"
    if metadata.license:
        yield "the need for a licence's text"
