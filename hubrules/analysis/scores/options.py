"""What a caller may choose about scores."""

from collections.abc import Sequence
from typing import NamedTuple

from hubrules.expressions.tree import Node

SCALES = ("log",)


class ScoreOptions(NamedTuple):
    """What to score, and how. `baseline` must have a score; `usual_baseline` stands in for it, if it has one."""

    where: Node | None = None
    by: Sequence[str] = ()
    scale: str | None = None
    baseline: str | None = None
    usual_baseline: str | None = None
