"""`validations.yml`, which lists the optional checks that hubValidations is to run."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import yaml

from hubrules.config.load import HUBVERSE


class RCode(str):
    """R code, which is written with the tag `!expr`."""


class ExportedCheck(NamedTuple):
    """A call of one of hubValidations' functions. `tables` are the files that it reads, by their paths in the hub."""

    name: str
    function: str
    args: Mapping[str, Any]
    section: str = "validate_model_data"
    tables: Mapping[str, bytes] = {}


class _Dumper(yaml.SafeDumper):
    """A dumper of our own, so that `RCode` is not registered for everyone who uses PyYAML."""


_Dumper.add_representer(RCode, lambda dumper, code: dumper.represent_scalar("!expr", str(code), style='"'))


def validation_files(checks: Sequence[ExportedCheck]) -> dict[str, bytes]:
    """`validations.yml` and the tables that it names. With no checks there are no files."""
    if not checks:
        return {}
    sections: dict[str, dict[str, Any]] = {}
    tables: dict[str, bytes] = {}
    for check in checks:
        section = sections.setdefault(check.section, {})
        name = check.name
        if name in section:
            name = f"{name}_{len(section)}"
        section[name] = {"fn": check.function, "pkg": "hubValidations", "args": check.args}
        tables.update(check.tables)
    text = yaml.dump({"default": sections}, Dumper=_Dumper, sort_keys=False, allow_unicode=True)
    return {f"{HUBVERSE}/validations.yml": text.encode(), **tables}
