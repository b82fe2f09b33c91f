"""Findings on checks that did not run, and that a file may not pass over in silence."""

from collections.abc import Iterator
from typing import Literal

from hubrules.config.model import Hub
from hubrules.findings import Finding


def not_run(hub: Hub, on: Literal["forecast", "metadata"], round: str | None = None) -> Iterator[Finding]:
    """A warning for each check that a hub asks for and hubrules cannot run."""
    for check in hub.not_run:
        in_round = not check.rounds or round in check.rounds
        if check.on == on and in_round:
            cure = f'Organisers: a rule in hub.json with the id "{check.id}" replaces it.'
            hint = f"The hub's own CI may still refuse this file. {cure}"
            yield Finding("check-not-run", f"not checked: {check.reason}", hint, "warning")


def not_checked(reason: str) -> Finding:
    """The error for a file whose checking was stopped by a fault that the hub lets pass."""
    hint = "The hub lets that fault pass, but it could hide others. Mend it, so that the rest can be checked."
    return Finding("file-not-checked", f"the file's contents were not checked, as {reason}", hint)


def unreadable(hub: Hub, finding: Finding) -> list[Finding]:
    """The findings of a file that `finding` kept from being read. It is refused, whatever that one's severity."""
    if hub.refuses(finding.code):
        return [finding]
    return [finding, not_checked(f"it could not be read: {finding.message}")]
