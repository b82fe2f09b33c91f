"""From all that the members sent, the panels that are to be combined."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.analysis.ensembles import sample_pool
from hubrules.analysis.ensembles.account import Absence, Account, Disagreement, NotCombined, Subject
from hubrules.analysis.ensembles.look_back import can_be_lined_up, restated
from hubrules.analysis.ensembles.panel import Mask, Panel, commonest, integers, mask, only_forecasts, panel_of
from hubrules.analysis.ensembles.selection import Facts, holds_for, passing
from hubrules.analysis.ensembles.weights import WeightRow, weights_of
from hubrules.analysis.predictions import MODEL, Predictions
from hubrules.config.model import Hub, Task
from hubrules.expressions.tree import Node
from hubrules.kernels import Keys
from hubrules.writing.grid import without_formula


class Recipe(NamedTuple):
    """How one ensemble is made. A unit's members are those of a table of `weights`, or else those that pass `tests`."""

    round: str
    method: str
    tests: Sequence[Node]
    facts: Facts
    weights: Sequence[WeightRow] | None


def subject_of(sent: Predictions) -> Subject:
    return Subject(task=sent.units.task.name, output=sent.output.word)


def panels(hub: Hub, members: Sequence[Predictions], recipe: Recipe, account: Account) -> list[Panel]:
    """A panel for each output type of each task that has some unit to publish, in the order of `members`."""
    chooser = _Chooser(hub, recipe, account)
    by_task: dict[Task, list[Predictions]] = {}
    for sent in members:
        if usable := chooser.usable(sent):
            by_task.setdefault(usable.units.task, []).append(usable)
    position = {sent.output: position for position, sent in enumerate(members)}
    chosen = [panel for of_task in by_task.values() for panel in chooser.panels_of_task(of_task)]
    return sorted(chosen, key=lambda panel: position[panel.output])


class _Chooser:
    """Takes the steps from predictions to panels, and keeps the account of what each leaves out."""

    def __init__(self, hub: Hub, recipe: Recipe, account: Account) -> None:
        self.hub = hub
        self.recipe = recipe
        self.account = account

    def usable(self, sent: Predictions) -> Predictions | None:
        """The predictions as this round's, and only those that are published; None if that leaves none."""
        hub = self.hub
        group = hub.rounds[self.recipe.round]
        if sent.output.type == "parameters":
            self._omit(NotCombined.PARAMETERS, sent, sent.units.size)
            return None
        if sent.output.type == "sample" and not self._pools_samples(sent):
            self._omit(NotCombined.SAMPLES, sent, sent.units.size)
            return None
        if sent.units.task not in group.tasks or tuple(sent.units.group.columns) != tuple(group.columns):
            self._omit(NotCombined.NOT_THIS_ROUNDS_TASK, sent, sent.units.size)
            return None
        dated = sent.only(can_be_lined_up(hub, sent.units, self.recipe.round))
        self._omit(NotCombined.DATE_HAS_NO_FORMULA, sent, sent.units.size - dated.units.size)
        current = restated(hub, dated, self.recipe.round)
        self._omit(NotCombined.OUTSIDE_THE_TARGETS, sent, dated.units.size - current.units.size)
        published = current.only(holds_for(hub, hub.ensemble.publish, current.units, sent.output))
        self._omit(NotCombined.NOT_PUBLISHED, sent, current.units.size - published.units.size)
        return published if published.units.size else None

    def panels_of_task(self, of_task: list[Predictions]) -> list[Panel]:
        of_task = self._of_members(of_task)
        made = []
        for sent in of_task:
            panel = self._weighted(_with_medians_as_points(sent, of_task) if sent.output.type == "point" else sent)
            if panel.units.size and sent.output.type == "sample":
                panel = self._with_samples_alike(panel)
            panel = self._only_units(panel, panel.members >= self.hub.ensemble.min_members, NotCombined.TOO_FEW_MEMBERS)
            made.append(panel)
        return [self._with_agreed_cells(panel) for panel in self._with_required_outputs(made) if panel.units.size]

    def _pools_samples(self, sent: Predictions) -> bool:
        if self.hub.ensemble.samples is not None:
            return self.hub.ensemble.samples
        return self.recipe.method == "pool" or sent.output.required

    def _of_members(self, of_task: list[Predictions]) -> list[Predictions]:
        """Each test sees all the rows, so that none changes what another counts."""
        kept = [np.ones(sent.units.size, bool) for sent in of_task]
        for test in self.recipe.tests:
            for position, passes in enumerate(passing(self.hub, test, of_task, self.recipe.facts)):
                self._note_absent(of_task[position], kept[position] & ~passes, test.text)
                kept[position] &= passes
        return [sent.only(pa.array(is_kept)) for sent, is_kept in zip(of_task, kept, strict=True) if is_kept.any()]

    def _weighted(self, sent: Predictions) -> Panel:
        if self.recipe.weights is None:
            return panel_of(sent, np.ones(sent.units.size))
        weight = weights_of(self.hub, self.recipe.weights, sent)
        panel = panel_of(sent, weight)
        has_a_member = np.bincount(panel.unit, weight) > 0
        self._omit(NotCombined.TOO_FEW_MEMBERS, sent, int((~has_a_member).sum()))
        return only_forecasts(panel, weight > 0)

    def _with_samples_alike(self, panel: Panel) -> Panel:
        is_alike = sample_pool.cover_alike(panel)
        self._note_absent(panel.sent, ~is_alike, test=None)
        return only_forecasts(panel, is_alike)

    def _with_required_outputs(self, of_task: list[Panel]) -> list[Panel]:
        """Where a required output type has lost a unit, the hub would refuse the unit's other types too."""
        if self.hub.policy.unit_lacks_output != "error":
            return of_task
        required = [panel.units for panel in of_task if panel.output.required]
        kept = []
        for panel in of_task:
            ours = {name: panel.units.columns[name] for name in panel.units.group.unit_columns}
            has_all = np.ones(panel.units.size, bool)
            for units in required:
                if units.size:
                    has_all &= mask(pc.is_valid(k.lookup(ours, units.columns, panel.units.size)))
                else:
                    has_all[:] = False
            kept.append(self._only_units(panel, has_all, NotCombined.LACKS_REQUIRED_OUTPUT))
        return kept

    def _with_agreed_cells(self, panel: Panel) -> Panel:
        """No check holds a derived column that has no formula, so a unit's members may differ in it."""
        sent = panel.sent.units
        columns = dict(panel.units.columns)
        for name in without_formula(self.hub, sent.group):
            columns[name] = commonest(panel, name)
            theirs = sent.columns[name]
            differs = (integers(theirs.codes) != integers(columns[name].codes)[panel.unit]) & ~mask(theirs.holds(None))
            for model in _models_of(panel.sent, differs):
                self.account.outvoted.setdefault(Disagreement(task=sent.task.name, column=name), set()).add(model)
        return panel._replace(units=panel.units._replace(columns=columns))

    def _only_units(self, panel: Panel, kept: Mask, cause: NotCombined) -> Panel:
        self._omit(cause, panel.sent, int((~kept).sum()))
        return only_forecasts(panel, kept[panel.unit])

    def _omit(self, cause: NotCombined, sent: Predictions, units: int) -> None:
        if units:
            self.account.omitted[cause, subject_of(sent)] += units

    def _note_absent(self, sent: Predictions, is_absent: Mask, test: str | None) -> None:
        if is_absent.any():
            absence = Absence(task=sent.units.task.name, test=test)
            self.account.absent.setdefault(absence, Counter()).update(_models_of(sent, is_absent))


def _models_of(sent: Predictions, is_counted: Mask) -> dict[str, int]:
    """How many of these forecasts each model has."""
    models = sent.units.columns[MODEL]
    codes, counts = np.unique(integers(models.codes)[is_counted], return_counts=True)
    return {models.values[code]: int(count) for code, count in zip(codes, counts, strict=True)}


def _with_medians_as_points(points: Predictions, of_task: Sequence[Predictions]) -> Predictions:
    """The points, and each member's median wherever it sent quantiles and no point."""
    quantiles = next((other for other in of_task if other.output.type == "quantile"), None)
    if quantiles is None or "0.5" not in quantiles.ids:
        return points
    median_rows = k.rows_of(pc.equal(quantiles.rank, quantiles.ids.index("0.5")))
    with_median = quantiles.units.take(quantiles.unit.ids.take(median_rows))
    without_point = k.rows_of(pc.is_null(k.lookup(with_median.columns, points.units.columns, with_median.size)))
    units = points.units.followed_by(with_median.take(without_point))
    return points._replace(
        units=units,
        unit=Keys(k.count_up(units.size), units.size),
        rank=k.repeat(0, units.size),
        value=pa.concat_arrays([points.value, quantiles.value.take(median_rows.take(without_point))]),
    )
