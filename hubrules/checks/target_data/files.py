"""The checks on a hubverse dataset that need none of its rows."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hubrules.findings import Finding
from hubrules.observed.find import DataFile, Dataset
from hubrules.wording import listed, quoted, quoted_list

_FORMATS = (".csv", ".parquet")


def one_of_its_name(paths: Sequence[Path]) -> Iterator[Finding]:
    if len(paths) > 1:
        names = listed([path.name for path in paths])
        yield Finding("duplicate-submission", f"{names} are each the whole dataset", "Keep one.")


def one_format(dataset: Dataset) -> Iterator[Finding]:
    if dataset.others:
        names = listed([path.relative_to(dataset.path).as_posix() for path in dataset.others])
        hint = "Move it out: hubverse's tools read every file in the folder."
        yield Finding("file-format", f"the folder holds what is no table: {names}", hint)
    endings = sorted({file.path.suffix for file in dataset.files})
    if len(endings) > 1:
        yield Finding("file-format", f"the folder's files are {listed(endings)}", "Save them all in one format.")


def file_name(dataset: Dataset, file: DataFile) -> Iterator[Finding]:
    folders = file.path.relative_to(dataset.path).parent.parts
    for folder in folders:
        if folder.startswith("="):
            yield Finding("file-name", f"the folder {quoted(folder)} names no column", "Name it as column=value.")
    if file.path.suffix not in _FORMATS:
        yield Finding("file-format", f"it ends in {file.path.suffix}", "Save it as .csv or .parquet.")
    elif file.partition and file.path.suffix != ".parquet":
        hint = "Save it as .parquet, or give it the columns that its folders name and rename those."
        yield Finding("file-format", "a file in a folder named column=value must be Parquet", hint)


def not_run(custom_checks: Sequence[str]) -> Iterator[Finding]:
    if custom_checks:
        message = f"not checked: the hub's own {quoted_list(custom_checks)}, as hubrules runs no R"
        yield Finding("check-not-run", message, "The hub's own CI may still refuse these data.", "warning")
