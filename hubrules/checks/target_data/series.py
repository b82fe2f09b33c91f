"""The checks on a dataset as a whole: rows that repeat, gaps, units that were lost, and two datasets that disagree."""

import datetime as dt
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.target_data.rows import (
    DataRows,
    Located,
    RowFault,
    blame,
    place_in_words,
    target_keys,
    unit_in_words,
)
from hubrules.config.model import Hub
from hubrules.findings import Finding, Skip
from hubrules.kernels import Array
from hubrules.observed.table import DATE, Observations
from hubrules.observed.units import constant_column, day_numbers
from hubrules.observed.versions import is_versioned, latest, seconds_of
from hubrules.scalars import spell
from hubrules.wording import counted, quoted_list

GAP = "observed-gap"
LOST = "observed-lost"
MISMATCH = "observed-mismatch"
_LONG_STEP = 1.5  # Of the usual step. Months are not all of one length.
_ROUNDING = 1e-6  # Of a value. It covers one that was stored in 32 bits.


def duplicate_rows(rows: DataRows) -> Iterator[Located]:
    table = rows.table
    alike = k.grouped(rows.identity.values(), table.size)
    originals = alike.first_rows().take(alike.ids)
    is_repeat = pc.and_not(pc.not_equal(originals, k.count_up(table.size)), rows.in_doubt)

    def describe(row: int) -> str:
        return f"{unit_in_words(table, row)} is in {place_in_words(table, originals[row].as_py(), table, row)} already"

    hint = "Keep one. A revised value replaces the old one, or has a later version."
    if spare := table.about.spare:
        hint += f" If {quoted_list(spare, 'or')} tells them apart, say so with observed.columns or observed.where."
    yield from blame(table, k.rows_of(is_repeat), RowFault("duplicate-row", describe, hint))


def gaps(hub: Hub, rows: DataRows) -> Iterator[Located]:
    """A series misses a step between two of its dates, or stops before its target's other series do."""
    if rows.in_doubt.true_count:
        yield _skip(GAP, rows)
        return
    table = _dated(latest(rows.table._replace(value=_with_faulty_values(rows))).without_probabilities())
    if not table.size:
        return
    targets = target_keys(hub, table)
    series = k.grouped([column for name, column in table.columns.items() if name != DATE], table.size)
    days = day_numbers(table.columns[DATE])
    order = pc.sort_indices(pa.table({"id": series.ids, "day": days}), [("id", "ascending"), ("day", "ascending")])
    is_first = k.starts(series.ids.take(order))
    in_order = pc.if_else(is_first, k.scalar(None, k.FLOAT), pc.subtract(days.take(order), k.shifted(days.take(order))))
    steps = in_order.take(pc.sort_indices(order))
    longest = pc.multiply(_usual_steps(targets, steps), _LONG_STEP)
    last_of_target = k.aggregate(targets, days, "max").take(targets.ids)
    is_last = pc.equal(days, k.aggregate(series, days, "max").take(series.ids))
    stops_early = pc.and_(is_last, pc.greater(pc.subtract(last_of_target, days), pc.divide(longest, 2.0)))

    def between(row: int) -> str:
        before = _date(days[row].as_py() - steps[row].as_py())
        return f"{unit_in_words(table, row, dated=False)} has no value between {before} and {_date(days[row].as_py())}"

    def after(row: int) -> str:
        ends = f"ends on {_date(days[row].as_py())}, and others go on to {_date(last_of_target[row].as_py())}"
        return f"{unit_in_words(table, row, dated=False)} {ends}"

    hint = "Add the values if they were observed. Forecasts of those dates cannot be scored."
    yield from blame(table, k.rows_of(pc.greater(steps, longest)), RowFault(GAP, between, hint, "warning"))
    yield from blame(table, k.rows_of(stops_early), RowFault(GAP, after, hint, "warning"))


def _with_faulty_values(rows: DataRows) -> Array:
    """A value that has a finding of its own is there all the same."""
    return pc.if_else(rows.is_empty, rows.table.value, rows.table.value.fill_null(0.0))


def _dated(table: Observations) -> Observations:
    return table.only(pc.is_valid(day_numbers(table.column(DATE))))


def _usual_steps(targets: k.Keys, steps: Array) -> Array:
    """For each row, the commonest number of days between two dates of its target's series."""
    usual = []
    for target in range(targets.size):
        own = steps.filter(pc.and_(pc.equal(targets.ids, target), pc.greater(steps, 0.0)))
        usual.append(k.first(pc.mode(own))["mode"] if len(own) else None)
    return pa.array(usual, k.FLOAT).take(targets.ids)


def _date(day: float) -> dt.date:
    return dt.date.fromordinal(int(day))


def _skip(code: str, rows: DataRows) -> Located:
    reason = f"{counted(rows.in_doubt.true_count, 'row')} with a faulty cell could be any unit's"
    return Located(rows.table.about.label, Skip(code, reason))


def lost_between_versions(hub: Hub, rows: DataRows) -> Iterator[Located]:
    """A target's newest version lacks units of the one before, unless it only adds and revises."""
    if not is_versioned(rows.table):
        return
    if rows.in_doubt.true_count:
        yield _skip(LOST, rows)
        return
    table = rows.table._replace(value=_with_faulty_values(rows))
    targets = target_keys(hub, table)
    seconds = seconds_of(table)
    is_newest = _is_greatest(targets, seconds)
    is_previous = _is_greatest(targets, pc.if_else(is_newest, k.scalar(None, k.FLOAT), seconds))
    has_value = pc.is_valid(table.value)
    old = table.only(pc.and_(is_previous, has_value))
    new = table.only(is_newest)
    if not old.size:
        return
    successors = _same_units(old, new)
    new_values = new.value.take(successors)
    old_targets = target_keys(hub, old)
    repeats_a_value = k.aggregate(old_targets, k.is_true(pc.equal(old.value, new_values)), "any")
    share_kept = k.aggregate(old_targets, pc.is_valid(successors).cast(k.FLOAT), "mean")
    is_whole = pc.or_(repeats_a_value, pc.greater_equal(share_kept, 0.5)).take(old_targets.ids)
    is_lost = pc.and_(is_whole, pc.is_null(successors))

    def describe(row: int) -> str:
        return (
            f"{unit_in_words(old, row)} has a value in the version of {old.version.at(row).day}, and none in the next"
        )

    hint = (
        "Put it in the newest version. If it was withdrawn, give it an empty value there, or the old one still counts."
    )
    yield from blame(old, k.rows_of(is_lost), RowFault(LOST, describe, hint, "warning"))


def _is_greatest(groups: k.Keys, values: Array) -> Array:
    return k.is_true(pc.equal(values, k.aggregate(groups, values, "max").take(groups.ids)))


def _same_units(these: Observations, those: Observations) -> Array:
    """For each of these rows, one of those that agrees with it in the columns that both have; or null."""
    ours = {name: column for name, column in these.columns.items() if name in those.columns}
    theirs = dict(those.columns)
    if not those.size:
        return pa.nulls(these.size, k.INT)
    ours |= {"output type": these.types, "output type id": these.ids}
    theirs |= {"output type": those.types, "output type id": those.ids}
    return k.lookup(ours, theirs, these.size)


def lost_in_change(before: DataRows, after: DataRows) -> Iterator[Located]:
    """Units that had a value before a change to the dataset have none after it."""
    if after.in_doubt.true_count:
        yield _skip(LOST, after)
        return
    old = latest(before.placed)
    new = latest(after.table._replace(value=_with_faulty_values(after)))
    lost = k.rows_of(pc.is_null(_same_units(old, new))) if old.size else []
    if len(lost):
        message = f"the change removes the value of {unit_in_words(old, k.first(lost))}"
        hint = "Restore it, unless it was withdrawn."
        yield Located(after.table.about.label, Finding(LOST, message, hint, "warning", count=len(lost)))


def mismatches(oracle: DataRows, series: DataRows, *, blame_series: bool) -> Iterator[Located]:
    """A number of the oracle output is not the series' value: neither its latest, nor that of the same version."""
    stated = oracle.placed.without_probabilities()
    every_version = series.placed
    current = latest(every_version)
    if not every_version.columns.keys() <= stated.columns.keys():
        yield Located(stated.about.label, Skip(MISMATCH, "the time series has columns that the oracle output lacks"))
        return
    if not stated.size or not current.size:
        return
    untyped = stated._replace(types=constant_column(None, stated.size), ids=constant_column(None, stated.size))
    matches = _same_units(untyped, current)
    of_its_version = every_version.value.take(_same_units(_with_version(untyped), _with_version(every_version)))
    agreed_then = k.is_true(pc.invert(_differ(stated.value, of_its_version)))
    rows = k.rows_of(pc.and_not(_differ(stated.value, current.value.take(matches)), agreed_then))
    ours, theirs = stated.take(rows), current.take(matches.take(rows))
    if blame_series:
        ours, theirs = theirs, ours

    def describe(row: int) -> str:
        other = f"{spell(theirs.value[row].as_py())} in {place_in_words(theirs, row, ours, row)}"
        return f"{unit_in_words(ours, row)} is {spell(ours.value[row].as_py())} here, and {other}"

    hint = "Make the oracle output again from the time series. Scores use the oracle output."
    yield from blame(ours, k.count_up(ours.size), RowFault(MISMATCH, describe, hint, "warning"))


def _with_version(table: Observations) -> Observations:
    return table._replace(columns={**table.columns, "the version": table.version})


def _differ(these: Array, those: Array) -> Array:
    return pc.greater(pc.abs(pc.subtract(these, those)), pc.multiply(pc.abs(these), _ROUNDING))
