"""Samples of one task that are coarser than the hub asks in different ways, such as joint over some places only."""

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.samples.block import SampleBlock
from hubrules.kernels import Keys


def families(sampled: SampleBlock) -> Keys | None:
    """Each sample's family: the samples that cover the same compound units.

    It is None if two samples overlap in part, or if one lacks a row of a compound unit that it covers.
    """
    compound = sampled.allowed_compound()
    joint = [name for name in sampled.forecast.group.unit_columns if name not in compound]
    units = sampled.combinations(compound).dense()
    # A family goes by the first compound unit that it covers.
    of_sample = k.aggregate(sampled.of_row, units.ids, "min")
    of_row = of_sample.take(sampled.of_row.ids)
    of_unit = of_row.take(units.first_rows())
    if pc.not_equal(of_row, of_unit.take(units.ids)).true_count:
        return None

    tallies = pc.value_counts(of_unit)
    unit_counts = tallies.field("counts").take(pc.index_in(of_sample, value_set=tallies.field("values")))
    full_sizes = pc.multiply(unit_counts, sampled.combinations(joint).dense().size)
    if pc.not_equal(k.sizes(sampled.of_row), full_sizes).true_count:
        return None
    return Keys(ids=of_sample, size=units.size).dense()
