"""Infer what the archive's other files are: models' metadata, and documents to leave alone."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from hubrules.authoring.infer.remarks import Remarks, some_files
from hubrules.config.paths import Pattern
from hubrules.layout.entries import is_readme_or_licence
from hubrules.scalars import DATE_PATTERN

_METADATA_ENDINGS = (".yml", ".yaml", ".txt")
_MOST_GLOBS = 4


class Companions(NamedTuple):
    """The keys `metadata` and `ignore` of `files`, and the models that are `described` by a metadata file."""

    files: dict[str, Any]
    described: set[str]


def infer_companions(
    paths: Sequence[PurePosixPath], models: Collection[str], patterns: Sequence[Pattern], remarks: Remarks
) -> Companions:
    """From the `paths` that name no round or are no tables."""
    any_model = "|".join(re.escape(model) for model in sorted(models, key=len, reverse=True))
    model_regex = re.compile(f"(?<![A-Za-z0-9])({any_model})(?![A-Za-z0-9])")
    files: dict[str, Any] = {}
    described: set[str] = set()
    if template := _metadata_template(paths, model_regex, len(models)):
        files["metadata"] = template.replace("{model}", "{team}-{model}") if patterns[0].has_team else template
        remarks.guesses.append(f"Metadata is {files['metadata']}. Add a schema to check its fields.")
        stems = {str(path.with_suffix("")) for path in paths}
        described = {model for model in models if template.rpartition(".")[0].replace("{model}", model) in stems}
        named_so = re.escape(PurePosixPath(template).stem).replace(re.escape("{model}"), ".+")
        paths = [path for path in paths if not (path.suffix in _METADATA_ENDINGS and re.fullmatch(named_so, path.stem))]

    if documents := [path for path in paths if _is_a_document(path, patterns)]:
        files["ignore"] = _globs(documents, model_regex)
        remarks.guesses.append(f"Ignored, as the hub's own documents: {some_files(map(str, documents))}.")
    return Companions(files=files, described=described)


def _is_a_document(path: PurePosixPath, patterns: Sequence[Pattern]) -> bool:
    """Whether it would be a stray. A table right beside the forecasts is none, as it may be one that is badly named."""
    if len(path.parts) == 1 or is_readme_or_licence(path.name):
        return False
    for pattern in patterns:
        if len(pattern.segments) > 1 and path.parts[: len(pattern.top)] == pattern.top:
            return not is_table_path(path) or len(path.parts) < len(pattern.segments)
    return False


def is_table_path(path: PurePosixPath) -> bool:
    return path.name.lower().endswith((".csv", ".csv.gz", ".zip", ".parquet", ".arrow", ".xlsx", ".tsv"))


def _metadata_template(paths: Sequence[PurePosixPath], model_regex: re.Pattern[str], models: int) -> str | None:
    """The path at which many models have a file, whose name holds theirs and no date."""
    found = defaultdict(list)
    for path in paths:
        if path.suffix in _METADATA_ENDINGS and model_regex.search(path.stem):
            template = model_regex.sub("{model}", str(path))
            if not re.search(DATE_PATTERN, template):
                found[template.replace(".yaml", ".yml")].append(template)
    templates = max(found.values(), key=len, default=[])
    return templates[0] if len(templates) * 3 >= models else None


def _globs(documents: Sequence[PurePosixPath], model_regex: re.Pattern[str]) -> list[str]:
    by_ending = defaultdict(set)
    for path in documents:
        starred = re.sub(DATE_PATTERN, "*", model_regex.sub("*", path.name.replace("[", "?")))
        by_ending[path.suffix].add(re.sub(r"\*([-_]\*)+", "*", starred))
    globs = []
    for ending, names in sorted(by_ending.items()):
        is_a_habit = len(names) > _MOST_GLOBS and ending and not is_table_path(PurePosixPath(f"a{ending}"))
        globs += [f"*{ending}"] if is_a_habit else sorted(names)
    return globs
