"""What combining did and left out, as data for `notes` to put into words."""

from collections import Counter
from enum import Enum, auto
from typing import NamedTuple

from attrs import define, field


class NotCombined(Enum):
    """Why some of the members' units are not in the ensemble."""

    SAMPLES = auto()
    PARAMETERS = auto()
    NOT_THIS_ROUNDS_TASK = auto()
    DATE_HAS_NO_FORMULA = auto()
    OUTSIDE_THE_TARGETS = auto()
    NOT_PUBLISHED = auto()
    TOO_FEW_MEMBERS = auto()
    LACKS_REQUIRED_OUTPUT = auto()


class Adjustment(Enum):
    """What was done to some of the ensemble's units, beyond the method."""

    MADE_WHOLE = auto()
    UNEVEN_IDS = auto()
    PUT_IN_ORDER = auto()


class Subject(NamedTuple):
    """One output type of one task, as the hub calls them."""

    task: str
    output: str


class Absence(NamedTuple):
    """Why a member is not in some units of a task: a `test` of the config's fails, or else its samples do not fit."""

    task: str
    test: str | None


class Disagreement(NamedTuple):
    """A derived column with no formula, in which the members of some of a task's units have different values."""

    task: str
    column: str


@define
class Account:
    """`omitted` and `adjusted` count units. `absent` counts each model's, and `members` the units with so many.

    `outvoted` has the models whose value in a column is not the one that the ensemble has.
    """

    omitted: Counter[tuple[NotCombined, Subject]] = field(factory=Counter)
    adjusted: Counter[tuple[Adjustment, Subject]] = field(factory=Counter)
    absent: dict[Absence, Counter[str]] = field(factory=dict)
    outvoted: dict[Disagreement, set[str]] = field(factory=dict)
    members: dict[Subject, Counter[int]] = field(factory=dict)
