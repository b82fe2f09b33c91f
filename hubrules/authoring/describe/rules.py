"""What the instructions say of a hub's own rules."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hubrules.config.last_observed import reads_observations
from hubrules.config.model import Hub, Rule


class RuleFacts(NamedTuple):
    description: str | None
    check: str
    where: str | None
    by: Sequence[str]
    order_by: Sequence[str]
    only_warns: bool
    reads_observations: bool


def rule_facts(hub: Hub, rules: Iterable[Rule]) -> list[RuleFacts]:
    """Those that are not switched off."""
    return [
        RuleFacts(
            description=rule.spec.get("description"),
            check=rule.check.text,
            where=rule.where.text if rule.where else None,
            by=[node.text for node in rule.by],
            order_by=[node.text for node in rule.order_by],
            only_warns=hub.severity.get(rule.id, rule.severity) == "warning",
            reads_observations=reads_observations(hub, rule),
        )
        for rule in rules
        if hub.severity.get(rule.id) != "off"
    ]
