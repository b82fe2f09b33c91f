"""A config in the native form, perhaps merged from several files, that remembers where each part was written."""

from __future__ import annotations

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

from hubrules.config.faults import Faults
from hubrules.documents.document import Document, Place
from hubrules.findings import Severity
from hubrules.wording import quoted, suggestion

# Places, with * for any key, whose objects `extends` merges key by key. Anything else is replaced whole.
_MERGED = {
    (),
    *((key,) for key in ("files", "metadata", "sets", "columns", "output_columns", "tasks", "extensions")),
    *((key,) for key in ("severity", "limits", "ensemble", "scoring")),
    ("columns", "*"),
    ("tasks", "*"),
    ("tasks", "*", "values"),
    ("tasks", "*", "observed"),
    ("tasks", "*", "outputs"),
    ("tasks", "*", "outputs", "*"),
}


class Draft:
    def __init__(self, faults: Faults, document: Document, data: dict[str, Any]) -> None:
        self.faults, self.data = faults, data
        self.origins: dict[Place, tuple[Document, Place]] = {(): (document, ())}

    def origin(self, place: Place) -> tuple[Document, Place]:
        known = next(place[:n] for n in range(len(place), -1, -1) if place[:n] in self.origins)
        document, there = self.origins[known]
        return document, there + place[len(known) :]

    def fault(self, place: Place, message: str, hint: str | None = None, severity: Severity = "error") -> None:
        self.faults.at(*self.origin(place), message, hint, severity)

    def knows(self, name: str, options: Collection[str], place: Place, noun: str) -> bool:
        """Whether `name` is among the options; if not, that is a fault."""
        if name not in options:
            self.fault(place, f"there is no {noun} {quoted(name)}", suggestion(name, options))
        return name in options

    def file(self, place: Place, name: str) -> Path:
        """A file that the config names, which is found from the folder of the file that names it."""
        return Path(os.path.normpath(self.origin(place)[0].path.parent / name))

    def extend(self, document: Document) -> None:
        self._merge(self.data, document.data, (), document)
        self.data.pop("extends", None)

    def _merge(self, base: dict[str, Any], patch: dict[str, Any], place: Place, document: Document) -> None:
        for key, value in patch.items():
            inner = (*place, key)
            shape = tuple("*" if n % 2 else part for n, part in enumerate(inner))
            if value is None and place[2:] != ("values",):
                base.pop(key, None)
            elif isinstance(value, dict) and isinstance(base.get(key), dict) and shape in _MERGED:
                self._merge(base[key], value, inner, document)
            elif key == "rules" and shape in (("rules",), ("metadata", "*"), ("tasks", "*", "rules")) and base.get(key):
                self._merge_rules(base[key], value, inner, document)
            else:
                base[key] = value
                self._written(inner, document, inner)

    def _merge_rules(self, base: list[Any], patch: list[Any], place: Place, document: Document) -> None:
        """A rule takes the place of those with its id."""
        replaced = {rule["id"] for rule in patch}
        kept = [(rule, self.origin((*place, n))) for n, rule in enumerate(base) if rule["id"] not in replaced]
        added = [(rule, (document, (*place, n))) for n, rule in enumerate(patch)]
        base[:] = [rule for rule, _ in kept + added]
        for n, (_, origin) in enumerate(kept + added):
            self._written((*place, n), *origin)

    def _written(self, place: Place, document: Document, there: Place) -> None:
        self.origins = {key: origin for key, origin in self.origins.items() if key[: len(place)] != place}
        self.origins[place] = document, there


def present(mapping: dict[str, Any] | None) -> dict[str, Any]:
    """The entries that a null has not removed."""
    return {key: value for key, value in (mapping or {}).items() if value is not None}
