"""An account of how units were matched. Those of many files add up, and only the sum shows whether it was sound."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple, TypeVar

import pyarrow.compute as pc
from attrs import define, field

from hubrules import kernels as k
from hubrules.config.model import Output
from hubrules.kernels import Array
from hubrules.observed.coverage import Lacking, PartUnder
from hubrules.observed.mismatches import key_at, key_text, place_text
from hubrules.observed.table import DATE, Observations
from hubrules.scalars import spell
from hubrules.wording import quoted

_Name = TypeVar("_Name")


class OddKind(Enum):
    """What can be odd about an observation."""

    BELOW_MINIMUM = auto()
    ABOVE_MAXIMUM = auto()
    FRACTION = auto()
    OTHER_CATEGORY = auto()
    EARLY = auto()


class Oddity(NamedTuple):
    """A kind of oddity, with the bound that it is about, if any."""

    kind: OddKind
    bound: float | None = None


@define
class MatchAccount:
    """What matching assumed and noticed.

    Attributes:
        assumed: As in `Lacking`, and so are `shared` and `parts`.
        odd: How many forecasts have an observation with each oddity, and `examples` has one such observation.
        under_maximum: For each maximum, how many forecasts have an observation between 0 and it.
        unseen: For each column, the forecasts' values that the table has nowhere.
        misses: Why nothing matched, for each output type of a task for which nothing did.
        has_bins: Whether categories that are numbers were taken as the starts of bins.
        takes_one_day: The tasks whose units are weeks apart, and that were matched to single days of a daily series.
        undated: For each task whose forecasts and observations name no time, the rounds that were matched.
        time_series: The one that was passed over, if some forecasts are for dates after the oracle output's last.
    """

    assumed: dict[str, set[str]] = field(factory=dict)
    shared: set[str] = field(factory=set)
    parts: dict[PartUnder, set[str]] = field(factory=dict)
    odd: Counter[Oddity] = field(factory=Counter)
    examples: dict[Oddity, str] = field(factory=dict)
    under_maximum: Counter[float] = field(factory=Counter)
    unseen: dict[str, set[str]] = field(factory=dict)
    misses: list[str] = field(factory=list)
    has_bins: bool = False
    takes_one_day: set[str] = field(factory=set)
    undated: dict[str, set[str]] = field(factory=dict)
    time_series: str | None = None

    def add(self, other: MatchAccount) -> None:
        self.add_lacking(Lacking(other.assumed, frozenset(other.shared), other.parts))
        self.odd.update(other.odd)
        self.examples = other.examples | self.examples
        self.under_maximum.update(other.under_maximum)
        add_values(self.unseen, other.unseen)
        self.misses += other.misses
        self.has_bins |= other.has_bins
        self.takes_one_day |= other.takes_one_day
        add_values(self.undated, other.undated)
        self.time_series = self.time_series or other.time_series

    def add_lacking(self, lacking: Lacking) -> None:
        add_values(self.assumed, lacking.assumed)
        add_values(self.parts, lacking.parts)
        self.shared |= lacking.shared

    def values_sharing_a_row(self, name: str) -> set[str]:
        """The most values of an assumed column that one observation would stand for."""
        under_keys = [values for under, values in self.parts.items() if under.part == name]
        return max(under_keys, key=len, default=self.assumed[name])

    def add_impossible(self, output: Output, table: Observations, rows: Array, values: Array) -> None:
        """Count the observations that no forecast of this output type could give."""
        if output.minimum is not None:
            self._count(
                Oddity(OddKind.BELOW_MINIMUM, output.minimum), pc.less(values, output.minimum), table, rows, values
            )
        if output.maximum is not None:
            is_above = pc.greater(values, output.maximum)
            self._count(Oddity(OddKind.ABOVE_MAXIMUM, output.maximum), is_above, table, rows, values)
            is_inside = pc.and_(pc.not_equal(values, 0.0), pc.less(values, output.maximum))
            self.under_maximum[output.maximum] += is_inside.true_count
        if output.whole:
            self._count(Oddity(OddKind.FRACTION), pc.not_equal(values, pc.floor(values)), table, rows, values)

    def add_other_categories(self, table: Observations, rows: Array, is_other: Array) -> None:
        """Count the true categories that are none of a forecast's."""
        ids = table.ids.spread(list(map(quoted, table.ids.values)), k.TEXT)
        self._count(Oddity(OddKind.OTHER_CATEGORY), is_other, table, rows, ids.take(rows))

    def add_early(self, table: Observations, rows: Array) -> None:
        """Count the observations that were published before their own date, and so are of part of their week."""
        if DATE not in table.columns or not any(table.version.values):
            return
        dates = table.columns[DATE]
        published = table.version.spread([version and version.day for version in table.version.values], k.TEXT)
        is_early = pc.less(published.take(rows), dates.spread(dates.values, k.TEXT).take(rows))
        self._count(Oddity(OddKind.EARLY), is_early, table, rows, published.take(rows))

    def _count(self, oddity: Oddity, is_odd: Array, table: Observations, rows: Array, shown: Array) -> None:
        if not is_odd.true_count:
            return
        self.odd[oddity] += is_odd.true_count
        unit = k.first(k.rows_of(is_odd))
        row = rows[unit].as_py()
        example = f"{spell(shown[unit].as_py())} for {key_text(table, key_at(table, row))}, on {place_text(table, row)}"
        self.examples.setdefault(oddity, example)


def add_values(held: dict[_Name, set[str]], more: Mapping[_Name, Iterable[str]]) -> None:
    for name, values in more.items():
        held.setdefault(name, set()).update(values)
