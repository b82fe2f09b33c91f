"""What was observed for each forecast unit: a number, or the position of a category or threshold.

It is null where nothing was.
"""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.config.model import Hub, Output, ValueSet
from hubrules.expressions.compile import Frame
from hubrules.kernels import Array, Categorical
from hubrules.observed.account import MatchAccount, add_values
from hubrules.observed.bins import are_starts, bin_ranks, bins_of
from hubrules.observed.coverage import lacking_columns
from hubrules.observed.dating import refuse_doubtful_date, rounds_matched_with_no_date, takes_one_day_of_a_week
from hubrules.observed.matching import UnitKeys, matching_rows, own_keys, series_keys
from hubrules.observed.mismatches import nearest_miss
from hubrules.observed.table import DATE, SERIES, Observations, is_empty, values_in
from hubrules.observed.thresholds import first_reached, numbers_of, stated_steps
from hubrules.observed.units import TaskUnits, dates_of, days_later, series_names, series_of, targets_of

_Ranks = Mapping[str | None, int]
"""The position of each category among its output's ids."""
_Placing = Callable[[Observations, Array], Array]
"""Gives positions for the numbers that were found in a table."""

_OTHER = -1.0  # The position of a category that an output type does not have.
_NO_NUMBERS = "The observed data have only probabilities, and no numbers."
_NO_THRESHOLDS = "The forecasts' thresholds are not numbers, and the observed data have no CDF at them."
_NO_CATEGORIES = (
    "The observed data name none of the forecasts' categories."
    " Say how they follow from the numbers with tasks.NAME.observed.categories in hub.json."
)


class Outcomes(NamedTuple):
    """A value for each unit. They may be used only if `notes.objection` finds nothing in the sum of the accounts.

    `in_no_bin` counts the units that have an observed number, and no category for it.
    """

    values: Array
    account: MatchAccount
    in_no_bin: int = 0


class Matches(NamedTuple):
    """A value for each unit, and the row that it came from: for a sum, the last day's."""

    values: Array
    rows: Array


def outcomes(hub: Hub, units: TaskUnits, output: Output, observed: Observations) -> Outcomes:
    """What a forecast of this output type is scored against. It is an error if the table has two values for it."""
    refuse_doubtful_date(hub, units, observed)
    if output.type == "pmf":
        return _categories(hub, units, output, observed)
    if output.type == "cdf":
        return _thresholds(hub, units, output, observed)
    table = observed.without_probabilities()
    found = observed_numbers(hub, units, table)
    account = _account_of_numbers(hub, units, table, found)
    if output.type != "parameters":  # Their bounds are not those of what is observed.
        account.add_impossible(output, table, found.rows, found.values)
    return Outcomes(values=found.values, account=account)


def observed_numbers(hub: Hub, units: TaskUnits, table: Observations) -> Matches:
    """Each unit's number: that of a row which names its own target, or else what follows from its series."""
    rule = units.task.observed
    dates = dates_of(units)
    if (rule.categories and rule.series) or not table.names_its_target(hub):
        return series_values(hub, units, table, dates)
    if not _is_named_as_its_series(hub, units):
        stated = _found(hub, units, table, own_keys(hub, units, table, dates))
    elif rule.sum_days == 1 or is_empty(table.types):
        return series_values(hub, units, table, dates)
    else:  # Of the rows with the target's name, oracle output's are sums, and the others are days to be summed.
        stated = _found_in_oracle_output(hub, units, table, dates)
    from_series = series_values(hub, units, table, dates)
    return Matches(
        values=pc.coalesce(stated.values, from_series.values), rows=pc.coalesce(stated.rows, from_series.rows)
    )


def series_values(hub: Hub, units: TaskUnits, table: Observations, dates: Categorical | None) -> Matches:
    """The value of each unit's series on its date, or its sum over the days that end then."""
    keys = series_keys(hub, units, table, dates)
    days = units.task.observed.sum_days if dates else 1
    if days > 1 and DATE not in keys:
        keys = {}
    total, rows = _found(hub, units, table, keys)
    for back in range(1, days if keys else 1):
        earlier = {**keys, DATE: days_later(keys[DATE], -back)}
        total = pc.add(total, _found(hub, units, table, earlier).values)
    return Matches(values=total, rows=rows)


def _found(hub: Hub, units: TaskUnits, table: Observations, keys: UnitKeys) -> Matches:
    rows = matching_rows(hub, units, table, keys)
    return Matches(values=table.value.take(rows), rows=rows)


def _found_in_oracle_output(hub: Hub, units: TaskUnits, table: Observations, dates: Categorical | None) -> Matches:
    rows = k.rows_of(pc.invert(table.types.holds(None))).cast(k.INT)
    found = _found(hub, units, table.take(rows), own_keys(hub, units, table, dates))
    return found._replace(rows=rows.take(found.rows))


def _is_named_as_its_series(hub: Hub, units: TaskUnits) -> bool:
    return set(series_of(hub, units).values) == set(targets_of(hub, units, families=False).values)


def _categories(hub: Hub, units: TaskUnits, output: Output, observed: Observations) -> Outcomes:
    """Those that oracle output states, and where it does not, those that follow from the numbers."""
    assert output.ids is not None
    ranks = {id: n for n, id in enumerate(output.ids.values)}
    true_rows = _true_categories(hub, observed, ranks)
    stated = _found(hub, units, true_rows, own_keys(hub, units, true_rows, dates_of(units)))
    is_other = pc.equal(stated.values, _OTHER)
    categories = pc.if_else(is_other, k.scalar(None), stated.values.cast(k.INT))
    account = _account(hub, units, true_rows, stated, if_empty=_NO_CATEGORIES)
    account.add_other_categories(true_rows, stated.rows, is_other)
    if SERIES in account.assumed and _are_of_one_series(hub, output.ids):
        del account.assumed[SERIES]  # The categories show which it is.
    known = Outcomes(values=categories, account=account)
    if not categories.null_count:
        return known
    if units.task.observed.categories:
        return _completed(hub, units, observed, stated, known, partial(_derived_categories, hub, units, ranks))
    if not (bins := bins_of(output.ids.values)):
        return known
    binned = _completed(hub, units, observed, stated, known, lambda _, numbers: bin_ranks(bins, numbers))
    binned.account.has_bins = binned.values.null_count < categories.null_count and are_starts(output.ids.values)
    return binned


def _are_of_one_series(hub: Hub, categories: ValueSet) -> bool:
    """Not where two targets each have an "increase" and a "decrease", say."""
    names = set()
    for group in hub.groups:
        for task in group.tasks:
            lists = [output.ids for output in task.outputs if output.type == "pmf" and output.ids]
            if any(not ids.members.isdisjoint(categories.values) for ids in lists):
                names |= series_names(hub, group, task)
    return len(names) == 1


def _thresholds(hub: Hub, units: TaskUnits, output: Output, observed: Observations) -> Outcomes:
    """The first threshold that holds each observation: as oracle output states, or else as the numbers give."""
    assert output.ids is not None
    steps = stated_steps(observed, output.ids.values)
    stated = _found(hub, units, steps, own_keys(hub, units, steps, dates_of(units)))
    account = _account(hub, units, steps, stated, if_empty=_NO_THRESHOLDS)
    known = Outcomes(values=stated.values.cast(k.INT), account=account)
    thresholds = numbers_of(output.ids.values)
    if thresholds is None or not stated.values.null_count:
        return known
    return _completed(hub, units, observed, stated, known, lambda _, seen: first_reached(thresholds, seen))


def _completed(
    hub: Hub, units: TaskUnits, observed: Observations, stated: Matches, known: Outcomes, position_of: _Placing
) -> Outcomes:
    """The `known` positions, which oracle output has `stated`, and for other units those that their numbers give."""
    table = observed.without_probabilities()
    numbers = observed_numbers(hub, units, table)
    positions = pc.coalesce(known.values, position_of(table, numbers.values))
    if units.task.observed.categories:
        # Where a test lacks a figure, such as the baseline, the number alone is no observation.
        numbers = numbers._replace(values=pc.if_else(pc.is_valid(positions), numbers.values, None))
    account = _account_of_numbers(hub, units, table, numbers)
    if stated.rows.null_count < units.size:
        account.unseen.clear()
        account.add(known.account)
    in_no_bin = pc.and_(pc.is_valid(numbers.values), pc.is_null(positions)).true_count
    return Outcomes(values=positions, account=account, in_no_bin=in_no_bin)


def _true_categories(hub: Hub, observed: Observations, ranks: _Ranks) -> Observations:
    """The rows of oracle output that mark a category with a 1. Their values become its position, or `_OTHER`."""
    # Where rows do not name their target, another category may be another target's.
    other = _OTHER if observed.names_its_target(hub) else None
    rank_of_row = observed.ids.spread([ranks.get(id, other) if id else None for id in observed.ids.values], k.FLOAT)
    is_pmf = pc.or_(observed.types.holds("pmf"), observed.types.holds(None))
    is_marked = pc.and_(pc.not_equal(observed.value, 0.0), pc.is_valid(rank_of_row))
    # A count or a share marks no category, and a 1 beside it is only another count.
    rank_of_row = pc.if_else(pc.equal(observed.value, 1.0), rank_of_row, _OTHER)
    return observed._replace(value=rank_of_row).only(pc.and_(is_pmf, is_marked))


def _derived_categories(hub: Hub, units: TaskUnits, ranks: _Ranks, table: Observations, numbers: Array) -> Array:
    """The categories that the task's tests give for the observed numbers."""
    rule = units.task.observed
    figures = {"observed": numbers}
    if rule.baseline:
        dates = Frame(units.size, units.columns).categorical(rule.baseline)
        figures["baseline"] = series_values(hub, units, table, dates).values
        figures["change"] = pc.subtract(figures["observed"], figures["baseline"])
    frame = Frame(units.size, {**units.columns, **figures})
    # From the last test back, so that the first that holds decides, and one that is null leaves the category unknown.
    categories = pa.nulls(units.size, k.INT)
    for id, test in reversed(list(rule.categories.items())):
        if id in ranks:  # It may be of another pmf of the task.
            categories = pc.if_else(frame.evaluate(test), k.scalar(ranks[id]), categories)
    has_figures = reduce(pc.and_, map(pc.is_valid, figures.values()))
    return pc.if_else(has_figures, categories, k.scalar(None))


def _account_of_numbers(hub: Hub, units: TaskUnits, table: Observations, found: Matches) -> MatchAccount:
    account = _account(hub, units, table, found, if_empty=_NO_NUMBERS)
    if takes_one_day_of_a_week(hub, units, table):
        account.takes_one_day.add(units.task.name)
    return account


def _account(hub: Hub, units: TaskUnits, table: Observations, found: Matches, if_empty: str) -> MatchAccount:
    account = MatchAccount()
    if not table.size:
        account.misses.append(if_empty)
        return account
    is_matched = pc.is_valid(found.values)
    if is_matched.true_count:
        matched = units.take(k.rows_of(is_matched))
        account.add_lacking(lacking_columns(hub, matched, table))
        if rounds := rounds_matched_with_no_date(matched, table):
            account.undated[units.task.name] = rounds
        account.add_early(table, found.rows.filter(is_matched))
    if is_matched.false_count:
        sought = series_keys(hub, units.take(k.rows_of(pc.invert(is_matched))), table, None)
        add_values(account.unseen, _unseen(hub, table, sought))
        if table.about.time_series and _ends_before(table, dates_of(units)):
            account.time_series = table.about.time_series
    if not is_matched.true_count:
        sought = series_keys(hub, units, table, dates_of(units))
        account.misses.append(nearest_miss(table, {name: column.at(0) for name, column in sought.items()}))
    return account


def _ends_before(table: Observations, dates: Categorical | None) -> bool:
    if dates is None or not table.fills(DATE):
        return False
    return max(values_in(table.columns[DATE])) < max(values_in(dates), default="")


def _unseen(hub: Hub, table: Observations, sought: UnitKeys) -> dict[str, set[str]]:
    """The places, and the like, that were looked for and that no row has."""
    names = [name for name in sought if name in hub.columns and name not in hub.target_columns]
    texts = [name for name in names if hub.columns[name].type == "text"]
    return {name: set(values_in(sought[name])).difference(values_in(table.columns[name])) for name in texts}
