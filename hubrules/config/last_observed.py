"""The name by which rules on forecasts see the observed data, and which rules use it."""

from hubrules.config.model import Hub, Rule
from hubrules.expressions.tree import Node

LAST_OBSERVED = "last_observed"


def reads_observations(hub: Hub, rule: Rule) -> bool:
    """Whether its verdict or its message does. A hub that has a column of that name keeps it."""
    in_message = any(LAST_OBSERVED in part.names for part in rule.message if isinstance(part, Node))
    if LAST_OBSERVED not in rule.names and not in_message:
        return False
    outputs = hub.output_columns
    return LAST_OBSERVED not in {*hub.columns, *hub.forecasts.own_parts, *outputs.names, *outputs.absent}


def needs_observations(hub: Hub) -> bool:
    """Whether some rule that is in force reads them."""
    rules = [*hub.rules, *(rule for task in hub.tasks for rule in task.rules)]
    return any(reads_observations(hub, rule) and hub.severity.get(rule.id) != "off" for rule in rules)
