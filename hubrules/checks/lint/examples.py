"""Run each rule on the example rows that its config gives it."""

from collections.abc import Iterator
from typing import Any

from hubrules.config.build import BuiltHub
from hubrules.config.draft import Draft
from hubrules.config.faults import FaultOnLine
from hubrules.config.model import Rule
from hubrules.config.rule_places import place_of
from hubrules.config.rules import metadata_scope
from hubrules.expressions.bind import Name, Scope
from hubrules.expressions.tree import KIND_WORDS, Kind
from hubrules.scalars import as_date, as_number, spell
from hubrules.wording import quoted, suggestion


class _BadExample(Exception):
    """An example is not a row that the hub could have, or its rule gives it the wrong verdict."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint


def failed_examples(built: BuiltHub) -> Iterator[FaultOnLine]:
    """The examples that do not bear out their rules: the hub's, those on metadata, and each task's."""
    hub = built.hub
    yield from _failures(built.draft, hub.rules, hub.scope)
    if hub.metadata:
        yield from _failures(built.draft, hub.metadata.rules, metadata_scope(hub.scope))
    for task in hub.tasks:
        if task.rules:
            scope = built.scopes.of_task(task.name)
            yield from _failures(built.draft, task.rules, scope)


def _failures(draft: Draft, rules: tuple[Rule, ...], scope: Scope) -> Iterator[FaultOnLine]:
    for rule in rules:
        for verdict, examples in rule.spec.get("examples", {}).items():
            for index, example in enumerate(examples):
                try:
                    _check_verdict(rule, verdict, _rows(example, scope))
                except _BadExample as bad:
                    there = (*place_of(draft, rule), "examples", verdict, index)
                    yield draft.traced(there, bad.message, bad.hint, code="rule-example")


def _rows(example: Any, scope: Scope) -> list[dict[str, str | None]]:
    """The rows of an example, which is one row or a list of them."""
    rows = example if isinstance(example, list) else [example]
    return [_row(row, scope) for row in rows]


def _row(cells: dict[str, Any], scope: Scope) -> dict[str, str | None]:
    row = {}
    for key, value in cells.items():
        if key not in scope.names:
            message = f"the example has {quoted(key)}, which is no column or name here"
            raise _BadExample(message, suggestion(key, scope.names))
        known = scope.names[key]
        row[known.stands_for or key] = _cell(key, value, known)
    return row


def _cell(key: str, value: Any, known: Name) -> str | None:
    """A value as a file would spell it."""
    if value is None:
        return None
    if not _is_of_kind(value, known.kind):
        raise _BadExample(f"the example's {key} is {quoted(value)}, which is not {KIND_WORDS[known.kind]}")
    text = spell(value)
    if known.kind == "text" and known.values is not None and text not in known.values:
        message = f"the example's {key} is {quoted(value)}, which the hub does not allow"
        raise _BadExample(message, suggestion(text, known.values))
    return text


def _is_of_kind(value: Any, kind: Kind) -> bool:
    if kind == "number":
        return as_number(spell(value)) is not None
    if kind == "date":
        return as_date(spell(value)) is not None
    if kind == "boolean":
        return isinstance(value, bool)
    return True


def _check_verdict(rule: Rule, verdict: str, rows: list[dict[str, str | None]]) -> None:
    # Late, so that a config with no examples is linted without Arrow.
    from hubrules import kernels
    from hubrules.checks.rules import breaking, message_at
    from hubrules.expressions.compile import frame_of

    frame, broken = breaking(rule, frame_of(rows))
    if verdict == "pass" and broken.true_count:
        refusal = message_at(rule, frame, kernels.first(kernels.rows_of(broken)))
        raise _BadExample(f"the rule {quoted(rule.id)} refuses an example that must pass: {refusal}")
    if verdict == "fail" and not broken.true_count:
        raise _BadExample(f"the rule {quoted(rule.id)} takes an example that must fail", _absent_names_hint(rule, rows))


def _absent_names_hint(rule: Rule, rows: list[dict[str, str | None]]) -> str | None:
    given = {name for row in rows for name in row}
    if absent := sorted(rule.names - given):
        return f"The example has no {', '.join(absent)}, and a check on a null passes."
    return None
