"""Find absent rows by counting, and keep each once however many requirements it breaks."""

from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.known_cells import KnownCells, cells_of, grouped_by, matches_none
from hubrules.checks.preparing.blocks import Block
from hubrules.checks.preparing.requirements import AbsentTask, Requirement, requirements
from hubrules.kernels import Array, Categorical, Keys
from hubrules.reading.forecast import Forecast

# Absent rows are listed, to see which are already explained, up to this many. The rest are only counted.
_MOST_LISTED = 1_000_000


class Gap(NamedTuple):
    """The rows that a requirement asks for and the file lacks."""

    requirement: Requirement
    group_count: int
    """How many groups of rows the requirement was asked of."""
    beside: Array
    """For each absent row to report, a row of the group that lacks it."""
    lacking: Array
    """For each absent row to report, which of the requirement's values it would have."""
    unlisted: int
    """How many more are absent, past those that were listed."""
    absent: KnownCells
    """Every absent row that was listed, even one that something else explains."""


def find_gaps(
    forecast: Forecast, blocks: Sequence[Block], doubtful: Sequence[KnownCells]
) -> tuple[Gap | AbsentTask, ...]:
    """What the file lacks, but for the rows that one in doubt could be, or that an earlier gap has."""
    found: list[Gap | AbsentTask] = []
    already_absent: list[KnownCells] = []
    for requirement in requirements(forecast, blocks):
        if isinstance(requirement, AbsentTask):
            found.append(requirement)
            continue
        gap = _gap(forecast, requirement)
        if gap is None:
            continue
        # The lack of a whole unit explains the lack of its rows, but not the other way round.
        wider = [absent for absent in already_absent if absent.keys() <= gap.absent.keys()]
        is_new = matches_none(gap.absent, len(gap.beside), [*doubtful, *wider])
        if is_new.true_count:
            gap = gap._replace(beside=gap.beside.filter(is_new), lacking=gap.lacking.filter(is_new))
        elif not gap.unlisted:
            continue
        found.append(gap)
        already_absent.append(gap.absent)
    return tuple(found)


def _gap(forecast: Forecast, requirement: Requirement) -> Gap | None:
    """All that the requirement finds absent. Each pair of a group and a value is numbered, and the pairs counted."""
    cells = forecast.cells[requirement.column]
    wanted = _codes_of(cells, requirement.values)
    value_count = len(requirement.values)
    groups = grouped_by(forecast, requirement.rows, requirement.within)
    value_of_row = pc.index_in(cells.codes.take(requirement.rows), value_set=wanted.ids)
    present = _pair_numbers(groups.ids, value_of_row, value_count).drop_null().unique()
    absent_count = groups.size * value_count - len(present)
    if not absent_count:
        return None

    short_groups = _short_groups(present, groups.size, value_count)[: max(_MOST_LISTED // value_count, 1)]
    short_group_of_pair, value_of_pair = k.cross(len(short_groups), value_count)
    group_of_pair = short_groups.take(short_group_of_pair)
    is_absent = pc.invert(pc.is_in(_pair_numbers(group_of_pair, value_of_pair, value_count), value_set=present))
    beside = requirement.rows.take(groups.first_rows()).take(group_of_pair.filter(is_absent))
    lacking = value_of_pair.filter(is_absent)
    return Gap(
        requirement=requirement,
        group_count=groups.size,
        beside=beside,
        lacking=lacking,
        unlisted=absent_count - len(lacking),
        absent={**cells_of(forecast, beside, requirement.within), requirement.column: wanted.take(lacking)},
    )


def _codes_of(cells: Categorical, values: Sequence[str | None]) -> Keys:
    """The codes of required values, which a column has whether or not a row holds them."""
    code_of = {value: code for code, value in enumerate(cells.values)}
    return Keys(pa.array([code_of[value] for value in values], k.INT), len(code_of))


def _pair_numbers(groups: Array, values: Array, value_count: int) -> Array:
    return pc.add(pc.multiply(groups, k.scalar(value_count, k.LONG)), values)


def _short_groups(present_pairs: Array, group_count: int, value_count: int) -> Array:
    """The groups that lack some value."""
    full_size = k.scalar(value_count, k.LONG)
    sizes = pc.value_counts(pc.divide(present_pairs, full_size))
    full_groups = sizes.field("values").filter(pc.equal(sizes.field("counts"), full_size))
    groups = k.count_up(group_count).cast(k.LONG)
    return groups.filter(pc.invert(pc.is_in(groups, value_set=full_groups)))
