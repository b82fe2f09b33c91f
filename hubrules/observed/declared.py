"""What a hubverse hub declares of its observations, in `hub-config/target-data.json`."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from hubrules.config.faults import Faults
from hubrules.config.load import HUBVERSE
from hubrules.documents.source import Source
from hubrules.limits import Limits

DECLARATION = Path(HUBVERSE, "target-data.json")
_TYPES_OF_A_SERIES = ("continuous", "discrete", "binary", "compositional")


class DeclaredForm(NamedTuple):
    """One dataset's form. `unit` are the columns that tell its observations apart, and `extras` has R's types."""

    date: str
    unit: tuple[str, ...]
    versioned: bool
    has_output_type_ids: bool
    extras: Mapping[str, str]


def declared_form(root: Path, dataset: str, source: Source, limits: Limits) -> DeclaredForm | None:
    """The form declared for a dataset of this name. None if the hub has no such file, or one too faulty to read."""
    path = root / DECLARATION
    if not source.is_file(path):
        return None
    from hubrules.config.hubverse.files import read_file

    file = read_file(path.parent, path.stem, Faults(source, limits))
    if file is None:
        return None
    shared = file.document.data
    own = shared.get(dataset) if dataset in ("time-series", "oracle-output") else None
    settings = shared | {key: value for key, value in (own or {}).items() if value is not None}
    # Anywhere else this key is unknown, so the schema has not looked into it.
    extras = own.get("non_task_id_schema") if own and dataset == "time-series" else None
    return DeclaredForm(
        date=shared["date_col"],
        unit=tuple(settings["observable_unit"]),
        versioned=bool(settings.get("versioned")),
        has_output_type_ids=bool(settings.get("has_output_type_ids")),
        extras=extras or {},
    )


def targets_without_a_series(root: Path, source: Source, limits: Limits) -> set[str]:
    """The targets of `tasks.json` that hubverse keeps out of a time series: those of no date, or of no number."""
    from hubrules.config.hubverse.files import read_file
    from hubrules.config.hubverse.tasks_json import keys_of, targets_of

    file = read_file(root / HUBVERSE, "tasks", Faults(source, limits))
    tasks = [task for round in file.document.data["rounds"] for task in round["model_tasks"]] if file else []
    with_series: set[str] = set()
    without: set[str] = set()
    for target in (target for task in tasks for target in targets_of(task)):
        has_series = target.get("is_step_ahead") and target.get("target_type") in _TYPES_OF_A_SERIES
        (with_series if has_series else without).update(map(str, keys_of(target).values()))
    return without - with_series


def custom_checks(root: Path, source: Source, limits: Limits) -> list[str]:
    """The names of the hub's own checks on target data, which are in R. `lint` reports a file that is not sound."""
    path = root / HUBVERSE / "validations.yml"
    if not source.is_file(path):
        return []
    from hubrules.config.hubverse.profiles import DEFAULT
    from hubrules.documents.yaml_file import read_yaml

    document = Faults(source, limits).read(path, read_yaml)
    sections = _as_mapping(_as_mapping(document and document.data).get(DEFAULT))
    on_data = [checks for section, checks in sections.items() if str(section).startswith("validate_target")]
    return [str(name) for checks in on_data for name in _as_mapping(checks)]


def _as_mapping(value: object) -> Mapping[object, object]:
    return value if isinstance(value, dict) else {}
