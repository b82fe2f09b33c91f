"""Which of a hub's kinds of file a path is of."""

from pathlib import Path

from hubrules.config.model import Hub
from hubrules.config.paths import Pattern
from hubrules.layout.names import has_a_likely_round, name_in, said_alone


def kinds_by_path(hub: Hub, path: Path, root: Path | None) -> list[Hub]:
    """The kinds that a forecast's path may be of. It has several if its name and its folders do not settle on one."""
    if not hub.kinds:
        return [hub]
    by_name = [kind for kind in hub.every_kind if _is_named_as(kind, path, root)]
    by_folder = _by_folder(hub, path, root) if root else []
    in_place = [kind for kind in by_name if root and is_in_its_place(kind.forecasts, path, root)]
    if in_place:
        return [kind for kind in in_place if _has_its_round(kind, path)] or in_place
    by_both = [kind for kind in by_name if kind in by_folder]
    return by_both or [*by_name, *by_folder] or list(hub.every_kind)


def _is_named_as(kind: Hub, path: Path, root: Path | None) -> bool:
    pattern = kind.forecasts
    if root is None and (said := said_alone(pattern, path.name)) is not None:
        return "round" not in said or has_a_likely_round(kind, pattern.name_from(said))
    return name_in(pattern, path, root) is not None


def _by_folder(hub: Hub, path: Path, root: Path) -> list[Hub]:
    """The kinds in whose fixed folders a file lies. Where one's are inside another's, the inner count."""
    around = [kind for kind in hub.every_kind if path.is_relative_to(root.joinpath(*kind.forecasts.top))]
    deepest = max((len(kind.forecasts.top) for kind in around), default=0)
    return [kind for kind in around if len(kind.forecasts.top) == deepest]


def _has_its_round(kind: Hub, path: Path) -> bool:
    name = kind.forecasts.read(path)
    return name is not None and name.round in kind.rounds


def is_in_its_place(pattern: Pattern, path: Path, root: Path | None) -> bool:
    """Whether a file follows a pattern. Outside a hub, only its name can."""
    if root is None:
        return pattern.said_by_name(path.name) is not None
    name = name_in(pattern, path, root)
    if name is None:
        return False
    # By parts, as paths on Windows are equal in any capitals.
    return path.parent.parts == (root / pattern.path(name).parent).parts
