"""Make up a small forecast and metadata that a hub takes, for its instructions and for `init`."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pyarrow as pa

from hubrules import kernels as k
from hubrules.authoring.template import Part, rows_in, rows_of
from hubrules.checks.contents import check_contents
from hubrules.checks.metadata import name_constants
from hubrules.config.model import Hub, Output
from hubrules.config.paths import FileName, fill
from hubrules.kernels import Array
from hubrules.reading.arrow_file import from_table
from hubrules.scalars import ColumnType, spell, tidy
from hubrules.validation.verdicts import verdict
from hubrules.writing.grid import formulas, free_choices

_ANY: dict[ColumnType, str] = {"text": "a", "integer": "1", "number": "1", "date": "2030-01-05", "boolean": "TRUE"}
_FORMATTED = {"email": "contact@example.org", "uri": "https://example.org", "date": "2030-01-05"}
_MOST_ROWS = 200_000


class Example(NamedTuple):
    name: FileName
    columns: dict[str, Array]


def example_forecast(hub: Hub) -> Example | None:
    """We cannot solve a hub's own rules, so we try a few shapes and sizes. None if it refuses them all."""
    group = hub.groups[-1]
    round = group.ids[0]
    name = FileName("example", "model", round, group.formats[0])
    for breadth, every_task, scale in itertools.product((1, 4), (True, False), (10, 1, 0.2, 0)):
        parts = list(_parts(hub, breadth, every_task))
        if not 0 < rows_in(parts) <= _MOST_ROWS:
            continue
        pieces = [(part[1], len(rows_of(hub, round, [part])[hub.output_columns.type])) for part in parts]
        columns = rows_of(hub, round, parts)
        columns[hub.output_columns.value] = pa.concat_arrays([_values(output, size, scale) for output, size in pieces])
        if any(size for _, size in pieces):
            sheet = from_table(pa.table(columns), [hub.output_columns.value], hub.limits, "memory")
            if verdict(hub, "", check_contents(hub, sheet, round, name_constants(name)).findings).ok:
                return Example(name, columns)
    return None


def _parts(hub: Hub, breadth: int, every_task: bool) -> Iterator[Part]:
    group = hub.groups[-1]
    for task in group.tasks if every_task else group.tasks[:1]:
        choices: dict[str, Sequence[str | None]] = {}
        for name, values in free_choices(hub, group, task).items():
            allowed = group.allowed(task, name)
            choices[name] = (allowed and allowed.required) or (values or [_ANY[group.columns[name].type]])[:breadth]
        for name, column in group.columns.items():
            if column.derived and name not in formulas(hub, group):
                allowed = group.allowed(task, name)
                choices[name] = allowed.values[:1] if allowed else [_ANY[column.type]]
        for output in [each for each in task.outputs if each.required or each.type != "sample"] or task.outputs:
            yield task, output, choices


def _values(output: Output, size: int, scale: float) -> Array:
    count = len(output.ids.values) if output.ids else output.min_samples
    low = output.minimum if output.minimum is not None else min(0, (output.maximum or 0) - scale)
    high = low + scale if output.maximum is None else min(output.maximum, low + scale)
    values = [low + (high - low) * (n + 1) / (count + 1) for n in range(count)]
    if output.type in ("pmf", "cdf"):
        values = [(1 if output.type == "pmf" else n + 1) / count for n in range(count)]
    else:
        values = [round(value, 0 if output.whole or scale > 1 else 2) for value in values]
    return pa.array([spell(tidy(value)) for value in values], k.TEXT).take(k.cross(size // count, count)[1])


def example_metadata(hub: Hub, name: FileName) -> dict[str, Any]:
    assert hub.metadata is not None
    schema, license = hub.metadata.schema or {}, hub.metadata.license
    data: dict[str, Any] = _made_up(
        {"type": "object", **{key: schema[key] for key in ("properties", "required") if key in schema}}
    )
    known = schema.get("properties")
    data |= {
        field: fill(template, name) for field, template in hub.metadata.names.items() if known is None or field in known
    }
    return data | ({license.field: license.known[0]} if license and license.known else {})


def _made_up(schema: Any, key: str = "") -> Any:
    if not isinstance(schema, dict):
        return "Example"
    if "const" in schema or schema.get("enum"):
        return schema.get("const", (schema.get("enum") or [None])[0])
    types = schema.get("type", "string")
    match types if isinstance(types, str) else next(iter(types), None):
        case "object":
            fields = schema.get("properties", {})
            return {field: _made_up(fields.get(field), field) for field in schema.get("required", ())}
        case "array":
            return [_made_up(schema.get("items"), key)]
        case "boolean":
            return False
        case "integer" | "number":
            return schema.get("minimum", 1)
    return _FORMATTED.get(schema.get("format", "uri" if key.endswith("url") else key), "Example")
