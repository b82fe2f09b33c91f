"""Cut out of a config what breaks its schema, so that the rest can be checked in the same run."""

import copy
import re
from typing import Any

from attrs import evolve

from hubrules.config.doubts import Doubts
from hubrules.documents.document import Document, Place
from hubrules.documents.schema.own import own_breaches, own_schema
from hubrules.documents.schema.wording import Breach

# Parts that mean nothing once a piece of them is gone. A * stands for any key.
_INDIVISIBLE = (
    ("sets", "*"),
    ("columns", "*", "values"),
    ("columns", "*", "lookup"),
    ("tasks", "*", "values", "*"),
    ("tasks", "*", "observed"),
    ("tasks", "*", "outputs", "*", "ids"),
    ("rounds", "*", "dates"),
    ("rounds", "*", "ids"),
    ("rounds", "*", "opens"),
    ("rounds", "*", "closes"),
    ("opens",),
    ("closes",),
    ("extensions", "*"),
    ("kinds", "*"),
)
# Nothing else in a config rests on these keys.
_ONLY_WORDS = ("description", "units", "hint", "message", "examples", "severity", "$schema")
_MOST_PASSES = 500


def salvaged(document: Document, doubts: Doubts) -> Document | None:
    """The document less its faulty parts, which become doubts. None if too little is left to go on with."""
    data = copy.deepcopy(document.data)
    for _ in range(_MOST_PASSES):
        breaches = own_breaches(data, own_schema("hub"))
        if not breaches:
            return None if doubts.touch("extends") else evolve(document, data=data)
        if not _cut(data, breaches[0], doubts):
            break
    return None


def _cut(data: Any, breach: Breach, doubts: Doubts) -> bool:
    """Take out the smallest part that holds the breach, and say whether there was one."""
    place = _indivisible(breach.place)
    is_stray_key = breach.keyword == "additionalProperties" and place == breach.place
    if is_stray_key:
        meant = re.match(r'Did you mean "(.*?)"', breach.hint or "")
        del _at(data, place[:-1])[place[-1]]
        if meant:
            _lose(data, (*place[:-1], meant[1]), doubts)
        elif not _is_rule(place[:-1]):
            doubts.add(place)  # It may be what the object around it lacks.
        return True
    while place and not _is_key(data, place) and not _is_rule(place):
        place = place[:-1]
    if not place:
        return False
    if not _is_rule(place):
        del _at(data, place[:-1])[place[-1]]
    _lose(data, place, doubts)
    return True


def _lose(data: Any, place: Place, doubts: Doubts) -> None:
    """Note that what should stand at `place` is not known."""
    if place[-1] in _ONLY_WORDS and place != ("severity",):
        return
    rule = next((part for part in (place, place[:-1]) if _is_rule(part)), None)
    if rule is None:
        doubts.add(place)
        if place[0] == "columns" and place[-1] == "equals":
            doubts.add((*place[:-1], "optional"))
        return
    # A rule that always holds keeps the rule's id, and the positions of those after it.
    spec = _at(data, rule)
    id = spec.get("id") if isinstance(spec, dict) else None
    if not isinstance(id, str) or not re.fullmatch(r"[A-Za-z0-9_-]+", id):
        id = f"unread-{rule[-1]}"
        doubts.add(("severity",))
    _at(data, rule[:-1])[rule[-1]] = {"id": id, "check": "True"}


def _indivisible(place: Place) -> Place:
    for shape in _INDIVISIBLE:
        if len(place) >= len(shape) and all(key in (step, "*") for key, step in zip(shape, place, strict=False)):
            return place[: len(shape)]
    if "examples" in place[2:]:
        return place[: place.index("examples", 2) + 1]
    return place


def _is_rule(place: Place) -> bool:
    return len(place) > 1 and place[-2] == "rules" and isinstance(place[-1], int)


def _is_key(data: Any, place: Place) -> bool:
    owner = _at(data, place[:-1])
    return isinstance(owner, dict) and place[-1] in owner


def _at(data: Any, place: Place) -> Any:
    for step in place:
        data = data[step]
    return data
