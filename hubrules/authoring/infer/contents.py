"""Read some of one kind's forecasts, and infer its columns and tasks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from hubrules.authoring.infer.columns import infer_columns
from hubrules.authoring.infer.evidence import Evidence, evidence_of
from hubrules.authoring.infer.layout import Submission
from hubrules.authoring.infer.remarks import Remarks, commonest, is_rare
from hubrules.authoring.infer.roles import ColumnRoles, roles_of
from hubrules.authoring.infer.specimen import read_specimen
from hubrules.authoring.infer.tasks import TaskFinder
from hubrules.config.declarations import defaults
from hubrules.errors import Unreadable
from hubrules.wording import listed, quoted

_MOST_FILES = 300
_MOST_ROWS = 8_000_000
_FIRST_LOOKS = 9
_ROWS_IN_FIRST_LOOKS = 2_000_000


class UsualHeader(NamedTuple):
    """The columns that most files of a kind have."""

    names: tuple[str, ...]
    roles: ColumnRoles

    @property
    def key(self) -> frozenset[str]:
        return _key(self.names)


class Contents(NamedTuple):
    """Part of a config, and the files that it was inferred from."""

    config: dict[str, Any]
    read: list[Submission]
    has_any_case: bool


def _key(names: Sequence[str]) -> frozenset[str]:
    return frozenset(name.casefold() for name in names)


def usual_header(paths: Sequence[Path]) -> UsualHeader:
    """From a few files, spread over the list. Raises `Unreadable` if none of them is a table of numbers."""
    headers = []
    errors = []
    rows = 0
    for index in list(_spread(len(paths)))[:_FIRST_LOOKS]:
        try:
            specimen = read_specimen(paths[index])
        except Unreadable as error:
            errors.append(error)
            continue
        headers.append(UsualHeader(names=specimen.names, roles=roles_of(specimen)))
        rows += len(specimen.values)
        if rows > _ROWS_IN_FIRST_LOOKS and len(headers) > 2:
            break
    if not headers:
        raise errors[0]
    spelling = commonest(frozenset(header.names) for header in headers if header.key == _usual_key(headers))
    alike = [header for header in headers if frozenset(header.names) == spelling]
    # A file of points alone shows less than the others do.
    telling = [header.roles for header in alike if header.roles.id] or [alike[0].roles]
    roles = commonest(telling)
    with_samples = next((other for other in telling if other.samples), roles)
    return UsualHeader(names=alike[0].names, roles=roles._replace(samples=with_samples.samples))


def _usual_key(headers: Sequence[UsualHeader]) -> frozenset[str]:
    return commonest(header.key for header in headers)


def _spread(count: int) -> Iterator[int]:
    """Every index below `count`, in an order whose start is spread evenly: the ends, the middle, the quarters."""
    order = [count - 1, 0]
    step = 1 << count.bit_length()
    while step:
        order += range(0, count, step)
        step //= 2
    return iter(dict.fromkeys(order))


def _in_reading_order(files: Sequence[Submission]) -> list[Submission]:
    """Each model's series in turn, with its rounds spread over the archive."""
    by_sender = defaultdict(list)
    for file in sorted(files, key=lambda file: file.round):
        by_sender[file.model, file.series].append(file)
    queues = []
    for position, own in enumerate(by_sender.values()):
        shift = position * len(own) // len(by_sender)  # So that models are not all read in the same few rounds.
        queues.append([own[(index + shift) % len(own)] for index in _spread(len(own))])
    return [file for turn in zip_longest(*queues) for file in turn if file]


def infer_contents(
    root: Path, files: Sequence[Submission], header: UsualHeader, tables: dict[str, bytes], remarks: Remarks
) -> Contents | None:
    """None if no file can be read. The `remarks` have the reasons."""
    roles = header.roles
    shown: list[Evidence] = []
    rows = 0
    in_other_case = 0
    for file in _in_reading_order(files)[:_MOST_FILES]:
        try:
            specimen = read_specimen(root / file.path, header.names, roles.value)
        except Unreadable as error:
            remarks.leave_out(str(file.path), error.message)
            continue
        if _key(specimen.names) != header.key or specimen.value_column != roles.value:
            remarks.leave_out(str(file.path), _difference(specimen.names, header))
            continue
        if roles.type and None in specimen.cells[roles.type].values:
            remarks.leave_out(str(file.path), f"a row has no {roles.type}")
            continue
        shown.append(evidence_of(file, specimen, roles))
        in_other_case += set(specimen.names) != set(header.names)
        rows += len(specimen.values)
        if rows > _MOST_ROWS:
            break
    if not shown:
        return None
    columns = infer_columns(roles.task_columns(header.names), shown, roles, remarks)
    tasks = TaskFinder(shown, roles, columns, tables, remarks).tasks()
    if not tasks:
        for evidence in shown:
            remarks.leave_out(str(evidence.submission.path), _why_no_task(roles))
        return None
    config: dict[str, Any] = {
        "output_columns": _output_columns(roles, remarks),
        "columns": columns.specs,
        "tasks": tasks,
        "target_columns": [roles.target] if roles.target else [],
    }
    read = [file.submission for file in shown]
    return Contents(config=config, read=read, has_any_case=not is_rare(in_other_case, len(shown)))


def _why_no_task(roles: ColumnRoles) -> str:
    if roles.id is None:
        return f"no column seems to hold the ids of its outputs; name one {defaults('output_columns')['id']}"
    return "some column holds no value that could be a hub's"


def _difference(names: Sequence[str], header: UsualHeader) -> str:
    extra = [name for name in names if name.casefold() not in header.key]
    lacking = [name for name in header.names if name.casefold() not in _key(names)]
    said = [f"{verb} {listed(columns)}" for verb, columns in (("has", extra), ("lacks", lacking)) if columns]
    return f"unlike most files, it {' and '.join(said) or 'has its values elsewhere'}"


def _output_columns(roles: ColumnRoles, remarks: Remarks) -> dict[str, Any]:
    names: dict[str, Any] = {"type": roles.type, "id": roles.id, "value": roles.value}
    if not names.items() <= defaults("output_columns").items():
        said = [f"{role}s in {quoted(name) if name else 'no column'}" for role, name in names.items()]
        remarks.guesses.append(f"Outputs have their {listed(said)}.")
    if roles.samples:
        names["sample"] = list(roles.samples)
        remarks.guesses.append(f"A sample is identified by {listed(roles.samples)}.")
    return names
