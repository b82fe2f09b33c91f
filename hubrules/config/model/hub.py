"""The hub as a whole, and how it gives its verdicts."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from attrs import field, frozen

from hubrules.config.model.analysis import Ensemble, ObservedData, Scoring
from hubrules.config.model.metadata import Metadata
from hubrules.config.model.rounds import GroupsByRound, Moment, RoundGroup
from hubrules.config.model.tasks import Column, OutputColumns, Rule, Task
from hubrules.config.paths import NAME_PARTS, Pattern
from hubrules.expressions.bind import Scope
from hubrules.findings import Severity
from hubrules.limits import Limits

MAIN_KIND = "main"
"""What the kind of file is called that the top of a config describes."""


@frozen(eq=False, repr=False)
class NotRun:
    """A check that the hub asks for and that we cannot run. No `rounds` means all."""

    id: str
    reason: str
    on: Literal["forecast", "metadata"] = "forecast"
    rounds: tuple[str, ...] = ()


class Policy(NamedTuple):
    """Each way in which a hubverse hub's verdicts differ from a native hub's. The defaults are the native ones."""

    numbers_as_text: bool = False  # A listed number or boolean must be spelt as R prints it.
    exact_types: bool = False  # A column must have exactly the hub's type.
    unit_lacks_output: Severity = "error"  # A unit is sent without a required output type.
    optional_output_lacks_values: Severity = "error"  # An optional output type lacks required task values.
    required_task_needs_used_outputs: bool = False  # A required task needs each output type in use.
    derived_varies: Severity = "error"  # A derived column has two values in one unit.
    sample_id_form: Severity = "error"  # A sample's id is too long, or is not of its type.
    one_sample_count: bool = False  # All tasks must have the same number of samples.
    plain_sample_ids: bool = False  # A sample's id may have only some characters.
    samples_coarser_in_different_ways: bool = False  # A task's samples need not all be coarser alike.
    derived_in_combination: bool = False  # A derived column's value must be one of the row's own task.
    unquoted_date: Severity = "error"  # A text field of metadata holds a date with no quotes.
    loose_time: Severity = "error"  # A time in metadata has no zone, or another form that only R takes.
    yaml_like_r: bool = False  # Metadata is read as R's yaml package reads it.
    overlapping_tasks: Severity = "error"  # For `lint`: two tasks take the same row.


@frozen(eq=False, repr=False)
class Hub:
    """A loaded hub. `root` is the folder that holds it, `files` what its config was read from, `spec` that config.

    It describes one `kind` of file. Each of the hub's other `kinds` is a `Hub` too, with none of its own.
    """

    name: str
    timezone: str
    forecasts: Pattern
    groups: tuple[RoundGroup, ...]
    scope: Scope
    scoring: Scoring
    output_columns: OutputColumns = field(factory=OutputColumns)
    header_in_any_case: bool = False
    target_columns: tuple[str, ...] = ()
    description: str | None = None
    metadata: Metadata | None = None
    rules: tuple[Rule, ...] = ()
    extensions: Mapping[str, Moment] = field(factory=dict)
    exempt: tuple[str, ...] = ()
    severity: Mapping[str, str] = field(factory=dict)
    not_run: tuple[NotRun, ...] = ()
    ensemble: Ensemble = field(factory=Ensemble)
    observed: ObservedData = field(factory=ObservedData)
    policy: Policy = field(factory=Policy)
    limits: Limits = field(factory=Limits)
    ignore: tuple[str, ...] = ()
    needs_metadata: bool = True
    kind: str = MAIN_KIND
    kinds: tuple[Any, ...] = ()
    root: Path | None = None
    files: tuple[Path, ...] = ()
    spec: Mapping[str, Any] = field(factory=dict)

    def __repr__(self) -> str:
        return f"<Hub {self.name!r}>"

    @cached_property
    def rounds(self) -> Mapping[str, RoundGroup]:
        """The group of each round, by the round's id."""
        return GroupsByRound(self.groups)

    @cached_property
    def tasks(self) -> tuple[Task, ...]:
        """The tasks of every round, each once, in the order they are first used."""
        return tuple(dict.fromkeys(task for group in self.groups for task in group.tasks))

    @cached_property
    def columns(self) -> Mapping[str, Column]:
        """The task columns of every round. Where rounds differ on one, it is as the last of them has it."""
        return {name: column for group in self.groups for name, column in group.columns.items()}

    @cached_property
    def widest_group(self) -> RoundGroup | None:
        """The rounds to check a file against when its own is unknown: those with every task, if some have them all."""
        column_layouts = {(*group.columns, group.round_column) for group in self.groups}
        if len(column_layouts) != 1:
            return None
        every_task = set(self.tasks)
        for group in self.groups:
            if set(group.tasks) == every_task:
                return group
        return None

    @property
    def every_kind(self) -> tuple["Hub", ...]:
        return (self, *self.kinds)

    def of_kind(self, name: str) -> "Hub":
        return next(kind for kind in self.every_kind if kind.kind == name)

    @property
    def patterns(self) -> list[Pattern]:
        """The paths of every kind of forecast, and of metadata."""
        patterns = [kind.forecasts for kind in self.every_kind]
        if self.metadata:
            patterns.append(self.metadata.pattern)
        return patterns

    @cached_property
    def columns_of_the_sender(self) -> tuple[str, ...]:
        """The columns that follow from who sent a file or when, and so differ between forecasts of one unit."""
        parts = [part for part in self.forecasts.own_parts if part not in self.forecasts.series]
        return self._following({*NAME_PARTS, *parts})

    @cached_property
    def columns_of_the_row(self) -> tuple[str, ...]:
        """The columns that follow from the output type, id or value, and so differ between the rows of one unit."""
        names = self.output_columns
        return self._following({*names.names, *names.absent})

    def _following(self, names: set[str]) -> tuple[str, ...]:
        """The columns that follow from these names, or from a column that does."""
        varying = set(names)
        for name, column in self.columns.items():
            if column.equals and not varying.isdisjoint(column.equals.names):
                varying.add(name)
        return tuple(name for name in self.columns if name in varying)

    def refuses(self, code: str) -> bool:
        """Whether a built-in error is still an error in this hub."""
        return self.severity.get(code, "error") == "error"
