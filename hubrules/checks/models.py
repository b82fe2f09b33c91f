"""What rules may know of a model, and the hub's rules over all of its models."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hubrules import kernels as k
from hubrules.checks.rules import breaking, message_at
from hubrules.config.model import Hub, Rule
from hubrules.config.paths import NAME_PARTS, FileName
from hubrules.documents.document import Document
from hubrules.expressions.compile import frame_of
from hubrules.expressions.tree import Kind, stored_list
from hubrules.findings import Finding

_PREFIX = "model."


class BrokenRule(NamedTuple):
    rule: Rule
    message: str

    def finding(self, document: Document | None) -> Finding:
        """It is on the line of the first field that the rule reads."""
        fields = fields_read(self.rule)
        lines = (document.line((fields[0],)),) if document and fields else ()
        return Finding(self.rule.id, self.message, self.rule.hint, self.rule.severity, lines=lines)


def name_constants(name: FileName) -> dict[str, Any]:
    """The `model.` names that a file's path gives, and its parts of the hub's own."""
    return {"model.id": name.model_id, "model.team": name.team, "model.name": name.model, **dict(name.parts)}


def model_constants(hub: Hub, name: FileName, metadata: Any) -> dict[str, Any]:
    """Every `model.` name. A field that is absent or of the wrong type is null; with no metadata there are none."""
    constants = {}
    if isinstance(metadata, dict):
        for key, known in hub.scope.names.items():
            if key.startswith(_PREFIX):
                constants[key] = _of_kind(metadata.get(key.removeprefix(_PREFIX)), known.kind)
    return constants | name_constants(name)


def member_constants(hub: Hub, name: FileName, metadata: Any) -> dict[str, Any]:
    """The `model.` names that the test of an ensemble's members reads, which may be lists or outside the schema."""
    constants = {}
    if hub.ensemble.members and isinstance(metadata, dict):
        for node in hub.ensemble.members.walk():
            if node.op == "name" and node.value.startswith(_PREFIX):
                constants[node.value] = _of_kind(metadata.get(node.value.removeprefix(_PREFIX)), node.kind)
    return constants | name_constants(name)


def _of_kind(value: Any, kind: Kind) -> Any:
    if kind == "list":
        return stored_list(value)
    if isinstance(value, bool):
        return value if kind == "boolean" else None
    if isinstance(value, str):
        return str(value) if kind == "text" else None
    if isinstance(value, (int, float)):
        return value if kind == "number" else None
    return None


def fields_read(rule: Rule) -> list[str]:
    """The fields of metadata that a rule reads."""
    names = [name for name in rule.names if name.startswith(_PREFIX) and name not in NAME_PARTS]
    return sorted(name.removeprefix(_PREFIX) for name in names)


def forecast_rules(hub: Hub) -> list[Rule]:
    """The hub's rules on forecasts, its tasks' included."""
    return [*hub.rules, *(rule for task in hub.tasks for rule in task.rules)]


def broken_rules(hub: Hub, metadata: Mapping[FileName, Any]) -> dict[FileName, list[BrokenRule]]:
    """For each of these models, the hub's rules on metadata that it breaks when they are taken together."""
    models = list(metadata)
    rows = [model_constants(hub, model, metadata[model]) for model in models]
    rules: Sequence[Rule] = hub.metadata.rules if hub.metadata else ()
    result: dict[FileName, list[BrokenRule]] = {model: [] for model in models}
    for rule in rules:
        selected, broken = breaking(rule, frame_of(rows))
        positions = k.rows_of(broken).to_pylist()
        for position, row in zip(positions, selected.rows_where(broken).to_pylist(), strict=True):
            result[models[row]].append(BrokenRule(rule, message_at(rule, selected, position)))
    return result
