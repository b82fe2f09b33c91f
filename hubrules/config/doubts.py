"""What is not known of a faulty config, so that loading can go on without blaming what only follows from a fault."""

import re
from collections.abc import Mapping
from typing import Any

from hubrules.documents.document import Place

# A fault under one of these keys leaves a hub that is whole enough for the rest of `lint`.
_SELF_CONTAINED = {"rules", "severity", "ensemble"}
_UNKNOWN_NAME = "there is no column or name"


class Doubts:
    """The places of a config that a fault has left without a meaning."""

    def __init__(self) -> None:
        self._places: set[Place] = set()
        self.leave_a_hub = True

    def add(self, place: Place) -> None:
        self._places.add(place)
        self.note_error(place)

    def note_error(self, place: Place) -> None:
        if _SELF_CONTAINED.isdisjoint(place[::2]) and place[:2] != ("metadata", "rules"):
            self.leave_a_hub = False

    def touch(self, *place: str | int) -> bool:
        """Whether a doubt lies at, inside or around a place, in which * stands for any key."""
        return any(
            all(ours in (theirs, "*") for ours, theirs in zip(place, doubt, strict=False)) for doubt in self._places
        )

    def may_hide(self, noun: str, name: str) -> bool:
        """Whether something that seems not to exist may stand in a part that could not be read."""
        if noun.endswith("column"):
            return self.touch("columns", name) or self.touch("output_columns")
        if noun == "task":
            return self.touch("tasks", name)
        if noun == "round":
            return self.touch("rounds", "*", "dates") or self.touch("rounds", "*", "ids")
        if noun == "pmf category":
            return self.touch("tasks", "*", "outputs")
        if noun == "check or rule":
            return any(map(_may_hold_rules, self._places))
        return False

    def explain(self, message: str, source: str, place: Place, config: Mapping[str, Any]) -> bool:
        """Whether an expression's fault may follow from a doubt. `source` is the part of it that is blamed."""
        words = set(re.findall(r"\w+", f"{source} {message}")) | set(re.findall(r"['\"](.*?)['\"]", source))
        if message.startswith(_UNKNOWN_NAME):
            is_of_models = "model" in words or place[0] in ("metadata", "ensemble")
            if is_of_models and self.touch("metadata", "schema"):
                return True
            if self.touch("output_columns") or self.touch("files", "parts") or self.touch("files", "forecast"):
                return True
            return any(self.touch("columns", word) for word in words)
        return not words.isdisjoint(self._names(config))

    def _names(self, config: Mapping[str, Any]) -> set[str]:
        """The names whose kind, values or attributes are not known for sure."""
        names = {
            name
            for name in config.get("columns") or ()
            if any(self.touch("columns", name, key) for key in ("type", "values", "lookup"))
            or self.touch("tasks", "*", "values", name)
        }
        if self.touch("tasks", "*", "outputs"):
            called = config.get("output_columns") or {}
            names |= {str(called.get("type", "output_type")), str(called.get("id", "output_type_id"))}
        names |= {str(doubt[2]) for doubt in self._places if doubt[:2] == ("files", "parts") and doubt[2:]}
        if self.may_hide("round", ""):
            names.add("round")
        return names


def _may_hold_rules(place: Place) -> bool:
    is_owner = place == ("metadata",) or (place[0] == "tasks" and len(place) <= 2)
    return is_owner or place[-1] == "rules"
