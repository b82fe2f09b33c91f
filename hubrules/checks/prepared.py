"""What the checks on a forecast's rows are given: its blocks of rows, and all that preparing it found."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pyarrow as pa

from hubrules.checks.known_cells import KnownCells
from hubrules.checks.preparing.blocks import Block
from hubrules.checks.preparing.bounds import OutOfBounds
from hubrules.checks.preparing.gaps import Gap
from hubrules.checks.preparing.placement import Clash
from hubrules.checks.preparing.requirements import AbsentTask
from hubrules.checks.preparing.tolerance import Tolerance
from hubrules.checks.rule_runs import RuleRun
from hubrules.config.model import Hub
from hubrules.kernels import Array
from hubrules.reading.forecast import Forecast
from hubrules.reading.sheet import Fault


class PreparedForecast(NamedTuple):
    """A forecast that is ready for its checks, which change nothing in it."""

    forecast: Forecast
    """With wrong derived cells mended, and with clashing cells and refused values marked as faulty."""
    constants: Mapping[str, Any]
    """The `model.` names that rules may use."""
    sent_values: Array
    """The column of values before any was refused."""
    blocks: tuple[Block, ...]
    """One for each output type of each task, whether or not it has rows."""
    out_of_every_bound: tuple[OutOfBounds, ...]
    """The tolerated rows that could be of several blocks, with a value that none of them takes."""
    derived_runs: tuple[RuleRun, ...]
    """How each formula of a derived column fared, before the cells that broke it were mended."""
    clashes: tuple[Clash, ...]
    rows_in_doubt: Array
    """The rows that a faulty cell keeps from being placed for sure."""
    doubtful: tuple[KnownCells, ...]
    """What is known of the rows in doubt and the lines that could not be read, but for the tolerated ones."""
    gaps: tuple[Gap | AbsentTask, ...]
    """What the hub requires and the file lacks."""
    tolerance: Tolerance
    """The faults that excuse nothing, as the hub lets them pass."""
    faults: tuple[Fault, ...] = ()
    """All that was found, with its rows. It is for analysis, and is empty while the checks run."""

    @property
    def hub(self) -> Hub:
        return self.forecast.hub

    @property
    def filled(self) -> list[Block]:
        """The blocks that have rows."""
        return [block for block in self.blocks if len(block.rows)]

    def refuses(self, code: str) -> bool:
        return code not in self.tolerance.codes

    def with_faulty_cells(self) -> Array | None:
        """Whether each row has a faulty cell or no value; None if no row has. Analysis must leave those out."""
        forecast = self.forecast
        return forecast.faulty([*forecast.positions, self.hub.output_columns.value])

    def unseen_rows(self) -> list[KnownCells]:
        """The rows that are in doubt, or refused as missing. A check cannot judge a group that one may belong to."""
        unseen = list(self.doubtful)
        if self.refuses("missing-rows"):
            unseen += [gap.absent for gap in self.gaps if isinstance(gap, Gap) and gap.requirement.severity == "error"]
        return unseen

    def refused_repeats(self) -> Array | None:
        """The rows that are refused for repeating an earlier one; None if there are none."""
        repeats = [block.repeats.rows for block in self.blocks if block.repeats]
        if not repeats or not self.refuses("duplicate-row"):
            return None
        return pa.concat_arrays(repeats)
