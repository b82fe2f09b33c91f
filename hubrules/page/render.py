"""Fill the page's templates. Every value is escaped and has its control characters spelt out, unless marked safe."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment
from jinja2.utils import htmlsafe_json_dumps

from hubrules.errors import missing_extra
from hubrules.reporting.text import place_word, summary, with_count
from hubrules.templating import environment_for
from hubrules.wording import clipped, counted, listed, printable

_HERE = Path(__file__).parent
# In this order, as one script: each uses what those before it declare.
_SCRIPTS = ("tools", "plotting", "sorting", "views", "bands", "probabilities", "forecast", "scores", "rounds", "start")
_FRAME_BYTES = 300_000  # Room for the page's own markup, its notes and the names of its models.


def render(template: str, **values: Any) -> str:
    page = _environment().get_template(template)
    return page.render(
        library=chart_library().read_text(encoding="utf-8"),
        style=(_HERE / "page.css").read_text(encoding="utf-8"),
        script="\n".join((_HERE / "scripts" / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS),
        **values,
    )


def render_part(name: str, **values: Any) -> str:
    """A piece of HTML that changes with the round. Its values are escaped, so a page may take it as it is."""
    return _environment().get_template(f"parts/{name}.html").render(**values)


def fixed_size() -> int:
    """The most bytes that a page has beside its forecasts, findings and scores."""
    return chart_library().stat().st_size + _FRAME_BYTES


def script_size(data: Any) -> int:
    """The bytes that these data take in a page."""
    return len(htmlsafe_json_dumps(data, **_environment().policies["json.dumps_kwargs"]))


def chart_library() -> Path:
    """plotly.js, from the plotly package, which we need not import."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise missing_extra("report", "Drawing a report")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


@cache
def _environment() -> Environment:
    environment = environment_for(_HERE / "templates", _spelt_out)
    # `tojson` writes < and > as escapes, so no text in the data can end the script that holds it.
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(
        clipped=clipped,
        counted=counted,
        listed=listed,
        place_word=place_word,
        summary=summary,
        with_count=with_count,
        thousands="{:,}".format,
    )
    return environment


def _spelt_out(value: object) -> object:
    """What is HTML already, such as a macro's result, stays as it is."""
    return value if hasattr(value, "__html__") else printable(str(value))
