"""Check the files that a config was inferred from against it, and say which it refuses."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from hubrules.authoring.infer.remarks import section, some_files
from hubrules.config.model import Hub
from hubrules.validation.run import check_paths
from hubrules.validation.workers import Runner
from hubrules.wording import counted


def trial_notes(hub: Hub, paths: Sequence[Path]) -> list[str]:
    refused = [file for file in check_paths(paths, hub, Runner()).files if not file.ok]
    if not refused:
        return [f"The config passes the {counted(len(paths), 'file')} that it was inferred from."]
    by_code = defaultdict(list)
    for file in refused:
        first = next(finding for finding in file.findings if finding.severity == "error")
        by_code[first.code].append((Path(file.path).name, first.message))
    lines = [f"{some_files(name for name, _ in found)}: {min(found)[1]} [{code}]" for code, found in by_code.items()]
    heading = f"The config refuses {len(refused):,} of the {counted(len(paths), 'file')} that it was inferred from:"
    return section(heading, lines)
