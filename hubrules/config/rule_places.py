"""Find where a built rule stands in its config, for a fault to point at."""

from typing import Any

from hubrules.config.draft import Draft, present
from hubrules.config.model import Rule
from hubrules.documents.document import Place


def place_of(draft: Draft, rule: Rule) -> Place:
    owners: dict[Place, Any] = {(): draft.data, ("metadata",): present(draft.data.get("metadata"))}
    owners |= {("tasks", name): task for name, task in present(draft.data.get("tasks")).items()}
    for place, owner in owners.items():
        for index, spec in enumerate(owner.get("rules") or ()):
            if spec is rule.spec:
                return (*place, "rules", index)
    return ()
