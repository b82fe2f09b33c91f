"""The profiles of `validations.yml`, which are "default" and the rounds, merged as R's config package merges them."""

from typing import Any

from hubrules.wording import quoted

DEFAULT = "default"
INHERITS = "inherits"
_DEEPEST_INHERITANCE = 20


class Profiles:
    """A file's profiles by name. `unfollowed` says, for each that was merged, why an `inherits` led nowhere."""

    def __init__(self, written: dict[str, Any]) -> None:
        self.written = written
        self.unfollowed: dict[str, str] = {}
        self._inherited: dict[str, dict[str, Any]] = {}

    def sections(self, name: str) -> dict[str, Any]:
        """A profile's own sections, over those that it inherits, over the default's."""
        sections = dict(_merged(self._with_parents(DEFAULT, ()), self._with_parents(name, ())))
        sections.pop(INHERITS, None)
        return sections

    def is_used(self, name: str) -> bool:
        """Whether a profile went into any that was asked for."""
        return name in self._inherited

    def _with_parents(self, name: str, heirs: tuple[str, ...]) -> dict[str, Any]:
        """A profile over its parents, of which an earlier one wins."""
        if name in self._inherited:
            return self._inherited[name]
        sections: dict[str, Any] = self.written.get(name) or {}
        line = (*heirs, name)
        for parent in self._parents(name):
            if parent not in self.written:
                self.unfollowed[name] = f"names {quoted(parent)}, which the file lacks"
            elif parent in line or len(line) > _DEEPEST_INHERITANCE:
                self.unfollowed[name] = "goes round in a circle, or on for too long"
            else:
                sections = _merged(self._with_parents(parent, line), sections)
                if parent in self.unfollowed:
                    self.unfollowed[name] = self.unfollowed[parent]
        self._inherited[name] = sections
        return sections

    def _parents(self, name: str) -> list[str]:
        parents = (self.written.get(name) or {}).get(INHERITS)
        if name == DEFAULT or parents is None:
            return []
        return list(map(str, parents if isinstance(parents, list) else [parents]))


def _merged(base: Any, patch: Any) -> Any:
    """In R an empty list and a list of mappings have no names, so they change nothing. A null replaces."""
    if isinstance(base, dict) and isinstance(patch, dict):
        return base | {key: _merged(base.get(key), value) for key, value in patch.items()}
    if base and isinstance(base, dict) and _is_r_list(patch):
        return base
    if _is_r_list(base) and patch in ([], {}):
        return base
    return patch


def _is_r_list(value: Any) -> bool:
    """Whether R reads a YAML sequence as a list. One of plain values is a vector there."""
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)
