"""Sets whose values depend on the round: by a `when`, a template's `{round}`, or a range that counts from the round.

Such a set holds the values of all rounds, and a `Variation` that picks one round's. Nothing is picked until a round is
asked for, so a hub with many rounds loads quickly.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from attrs import evolve

from hubrules.config.faults import BrokenSet
from hubrules.config.model import RoundsValues, ValueSet
from hubrules.config.sets.ranges import Reserve, days_between
from hubrules.documents.document import Place
from hubrules.expressions.bind import Name, Scope, bind
from hubrules.expressions.parse import normal
from hubrules.expressions.tree import ExpressionError, Kind, Node
from hubrules.scalars import as_date


class _When(NamedTuple):
    """The values of `base` for which a test holds. `column` is the test's name for the value."""

    base: ValueSet
    test: Node
    column: str

    def pick(self, round: str) -> RoundsValues:
        from hubrules import kernels as k
        from hubrules.expressions.compile import Frame

        offered = self.base.in_round(round).values
        cells = k.Categorical(offered, k.count_up(len(offered)))
        constants = dict.fromkeys(self.test.names - {self.column}, round)
        holds = Frame(len(offered), {self.column: cells}, constants).holds(self.test).to_pylist()
        values = {value for value, kept in zip(offered, holds, strict=True) if kept}
        return RoundsValues(values=values, required=values & _picked(self.base, round).required)

    @property
    def terms(self) -> tuple[str, ...]:
        return (*_terms(self.base), self.test.text)


class _Joined(NamedTuple):
    """The values that any of the parts has in the round."""

    parts: Sequence[ValueSet]

    def pick(self, round: str) -> RoundsValues:
        picks = [_picked(part, round) for part in self.parts]
        return RoundsValues(
            values={value for pick in picks for value in pick.values},
            required={value for pick in picks for value in pick.required},
        )

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(term for part in self.parts for term in _terms(part))


class _Required(NamedTuple):
    """The values of `base`, of which those that `needed` has in the round are required."""

    base: ValueSet
    needed: ValueSet

    def pick(self, round: str) -> RoundsValues:
        return RoundsValues(values=_picked(self.base, round).values, required=_picked(self.needed, round).values)

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*_terms(self.base), *_terms(self.needed))))


class _Listed(NamedTuple):
    """Values that each belong to one round."""

    by_round: Mapping[str, Sequence[str]]
    terms: tuple[str, ...]

    def pick(self, round: str) -> RoundsValues:
        return RoundsValues(values=set(self.by_round.get(round, ())), required=set())


class _Days(NamedTuple):
    """Dates, held as ordinals until their round is asked for."""

    by_round: Mapping[str, Sequence[int]]
    terms: tuple[str, ...]

    def pick(self, round: str) -> RoundsValues:
        return RoundsValues(values=set(map(_spelt_day, self.by_round.get(round, ()))), required=set())


def _picked(values: ValueSet, round: str) -> RoundsValues:
    of_round = values.in_round(round)
    return RoundsValues(values=of_round.members, required=set(of_round.required))


def _terms(values: ValueSet) -> tuple[str, ...]:
    return values.variation.terms if values.variation else ()


def _spelt_day(ordinal: int) -> str:
    return str(dt.date.fromordinal(ordinal))


def varying_by_parts(whole: ValueSet, parts: Sequence[ValueSet]) -> ValueSet:
    """A list of sets, some of which vary. A value may stand in several of them, for different rounds."""
    return evolve(
        whole,
        values=tuple(dict.fromkeys(whole.values)),
        required=tuple(dict.fromkeys(whole.required)),
        variation=_Joined(parts),
    )


def with_required(base: ValueSet, needed: ValueSet) -> ValueSet:
    variation = _Required(base, needed) if base.variation or needed.variation else None
    return evolve(base, required=needed.values, variation=variation)


def varying_by_name(values: ValueSet, rounds: Sequence[str], template: str) -> ValueSet:
    """The set of a template with {round}. Each value belongs to the round that it names, which is in `rounds`."""
    by_round: dict[str, list[str]] = {}
    for value, round in zip(values.filled, rounds, strict=True):
        by_round.setdefault(round, []).append(value)
    return evolve(values, variation=_Listed(by_round, terms=(template,)))


def counts_from_round(spec: Mapping[str, Any]) -> bool:
    """Whether an end of a range is an expression of the round."""
    return any(isinstance(spec[end], str) and "round" in spec[end] for end in ("from", "to"))


class RoundSets:
    """Makes the sets that need to know the hub's rounds. `aliases` are the columns that hold the round."""

    def __init__(self, rounds: Sequence[str], aliases: Sequence[str], depth: int) -> None:
        self.rounds = rounds
        known = Name("date" if all(map(as_date, rounds)) else "text", rounds)
        self._scope = Scope(dict.fromkeys(["round", *aliases], known), depth)

    def when(self, base: ValueSet, source: str, place: Place, column: str, kind: Kind) -> ValueSet:
        """The set with, in each round, only the values for which `source` holds."""
        names = {**self._scope.names, column: Name(kind, attributes=base.attributes)}
        test = _bound(source, self._scope._replace(names=names), "boolean", place)
        return evolve(base, variation=_When(base=base, test=test, column=column))

    def dates(self, spec: dict[str, Any], place: Place, reserve: Reserve) -> ValueSet:
        """A range of dates whose ends follow from the round. Its steps need not land on its end."""
        starts = self._day_in_each_round(spec, "from", place)
        ends = self._day_in_each_round(spec, "to", place)
        by_round = {}
        days: set[int] = set()
        reserve(max(max(ends, default=0) - min(starts, default=0), 0))
        for round, start, end in zip(self.rounds, starts, ends, strict=True):
            by_round[round] = days_between(start, end, spec, place)
            days.update(by_round[round])
        variation = _Days(by_round, terms=(f"from {spec['from']} to {spec['to']}",))
        return ValueSet(values=tuple(map(_spelt_day, sorted(days))), variation=variation)

    def _day_in_each_round(self, spec: dict[str, Any], end: str, place: Place) -> list[int]:
        from hubrules import kernels as k
        from hubrules.expressions.compile import Frame

        source = str(spec[end])
        if date := as_date(source):
            return [date.toordinal()] * len(self.rounds)
        formula = _bound(source, self._scope, "date", (*place, end))
        rounds = k.Categorical(self.rounds, k.count_up(len(self.rounds)))
        days = Frame(len(self.rounds), dict.fromkeys(self._scope.names, rounds)).evaluate(formula).to_pylist()
        for round, day in zip(self.rounds, days, strict=True):
            if day is None or not 1 <= day <= dt.date.max.toordinal():
                raise BrokenSet((*place, end), f"this gives no date in round {round}")
        return [int(day) for day in days]


def _bound(source: str, scope: Scope, kind: Kind, place: Place) -> Node:
    try:
        return bind(source, scope, kind)
    except ExpressionError as error:
        raise BrokenSet(place, error.pointed(normal(source)), error.hint) from error
