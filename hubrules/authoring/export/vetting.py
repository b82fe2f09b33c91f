"""Lint an export before anyone writes it, so that nothing leaves which hubAdmin is known to refuse."""

from pathlib import Path
from typing import Any

from hubrules.config.faults import Faults
from hubrules.config.hubverse.files import check_file
from hubrules.config.hubverse.lint import lint_file
from hubrules.documents.document import Document
from hubrules.documents.source import DISK
from hubrules.limits import current_limits


def refusals(kind: str, data: Any) -> list[str]:
    """The errors that `lint` finds in the data of a `tasks.json` or an `admin.json`."""
    document = Document(path=Path(f"{kind}.json"), data=data, encoding="", find_lines=dict)
    faults = Faults(DISK, current_limits(), thorough=True)
    if file := check_file(document, kind, faults):
        lint_file(file, kind, faults)
    errors = [finding for finding in faults.report().findings if finding.severity == "error"]
    return [f"in {kind}.json, {error.message}" for error in errors]
