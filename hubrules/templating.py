"""Jinja, as both the page and the instructions use it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def environment_for(folder: Path, finalize: Callable[[Any], object]) -> Environment:
    """Each value that a template prints goes through `finalize`, and is escaped unless that gives `Markup`."""
    return Environment(
        loader=FileSystemLoader(folder),
        autoescape=True,
        finalize=finalize,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
