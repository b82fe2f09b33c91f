"""Run a plainly written `validate` without typer, which takes several times as long to start as a file takes to check.

Typer still has the last word: it gets every other command line, and so gives all help and all errors of usage.
"""

from collections.abc import Sequence
from typing import Any, NoReturn

from . import console, workers
from .console import Format

# The flags that take a value, with their parameters in `checking.validate`.
_PARAMETERS = {
    "--hub": "hub",
    "--submitted-at": "submitted_at",
    "--submitted-by": "submitted_by",
    "--since": "since",
    "--head": "head",
    "--waive": "waive",
    "--format": "format",
}


def plain_arguments(words: Sequence[str]) -> dict[str, Any] | None:
    """The arguments of `validate` in a command line that has only paths and its flags; None for any other."""
    rest = iter(words)
    if next(rest, None) != "validate":
        return None
    given: dict[str, list[str]] = {}
    paths = []
    strict = False
    for word in rest:
        if not word.startswith("-"):
            paths.append(word)
        elif word == "--strict":
            strict = True
        else:
            flag, equals, attached = word.partition("=")
            value = attached if equals else next(rest, "")
            if flag not in _PARAMETERS or not value or value.startswith("-"):
                return None
            given.setdefault(_PARAMETERS[flag], []).append(value)

    format = given.pop("format", ["text"])[-1]
    if format not in Format.__members__:
        return None
    waive = given.pop("waive", [])
    last_values = {name: values[-1] for name, values in given.items()}
    return {"paths": paths, "format": Format(format), "waive": waive, "strict": strict, **last_values}


def validate(paths: list[str], format: Format, **options: Any) -> NoReturn:
    """The work of the command, whoever read its arguments."""
    from hubrules.api import checking

    console.finish(checking.validate(paths or None, executor=workers.runner(), **options), format)
