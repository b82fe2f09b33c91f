"""Fill in the template of the instructions, so that the hub's own text stays text.

Whatever the template prints is escaped for Markdown, unless it is `Markup`: the template's own words, or the result of
a filter here. Jinja's `~` and `join` would escape for HTML instead, so the template does without them.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from jinja2 import Template
from markupsafe import Markup

from hubrules import markdown, wording
from hubrules.authoring.describe.facts import facts_of
from hubrules.config.model import POINT_TYPES, Hub
from hubrules.scalars import TYPE_WORDS, spell
from hubrules.templating import environment_for

_MOST_LISTED = 60


def instructions(hub: Hub) -> str:
    """A hub's submission instructions, as Markdown, for each kind of file in turn."""
    return "\n".join(_template().render(facts_of(kind)).rstrip("\n") + "\n" for kind in hub.every_kind)


@cache
def _template() -> Template:
    environment = environment_for(Path(__file__).parent, _as_markdown)
    environment.filters.update(
        code=_code, codes=_codes, spans=_spans, csv_block=_csv_block, one_line=_one_line, counted=wording.counted
    )
    environment.globals.update(row=_row, MOST_LISTED=_MOST_LISTED, POINT_TYPES=POINT_TYPES, TYPE_WORDS=TYPE_WORDS)
    return environment.get_template("instructions.md.jinja")


def _as_markdown(value: object) -> Markup:
    if isinstance(value, Markup):
        return value
    if isinstance(value, (int, float)):
        return Markup(spell(value))
    return Markup(markdown.escaped(str(value)))


def _code(text: str) -> Markup:
    return Markup(markdown.code(text))


def _codes(values: Sequence[str | None], last: str = "and", most: int = _MOST_LISTED) -> Markup:
    """All the values, each as code; or just the first few, if there are more than `most`."""
    items = ["empty" if value is None else markdown.code(value) for value in values]
    if len(items) > most:
        return Markup(wording.listed(items, last))
    return Markup(wording.listed(items, last, most))


def _spans(runs: Iterable[Sequence[str]]) -> Markup:
    """Each run of values by its two ends."""
    items = [f"{markdown.code(run[0])} to {markdown.code(run[-1])}" for run in runs]
    return Markup(wording.listed(items, most=_MOST_LISTED))


def _row(*cells: object) -> Markup:
    """One line of a table."""
    lines = markdown.table([_as_markdown(cell) for cell in cells], [])
    return Markup(lines[0])


def _csv_block(lines: Sequence[str]) -> Markup:
    """A block of code, with a fence that none of its lines can close."""
    most_ticks = max(line.count("`") for line in lines)
    fence = "`" * max(3, most_ticks + 1)
    return Markup("\n".join([f"{fence}csv", *lines, fence]))


def _one_line(block: Markup) -> Markup:
    """The lines of a block, joined by spaces. This lets the template give each sentence a line of its own."""
    lines = [line.lstrip(" ") for line in str(block).split("\n")]
    return Markup(" ".join(filter(None, lines)))
