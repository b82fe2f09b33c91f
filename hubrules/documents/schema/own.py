"""The schemas that ship with hubrules. What explains a breach is imported only when there is one."""

from __future__ import annotations

import json
from functools import cache
from typing import TYPE_CHECKING, Any

import jsonschema_rs

from hubrules.documents.schema.formats import FORMAT_TESTS
from hubrules.documents.source import data_folder

if TYPE_CHECKING:
    from hubrules.documents.schema.wording import Breach


@cache
def own_schema(name: str) -> Any:
    """One of the schemas that ship with hubrules, such as "hub"."""
    return json.loads((data_folder("schemas") / f"{name}.schema.json").read_bytes())


def own_breaches(data: Any, schema: Any) -> list[Breach]:
    """The breaches of one of our own schemas. Those need no preparing, so a sound config gets its answer sooner."""
    try:
        if jsonschema_rs.is_valid(schema, data, validate_formats=True, formats=FORMAT_TESTS):
            return []
    except ValueError:
        pass  # It holds text that the `Validator` has to mend first.
    from hubrules.documents.schema.validator import Validator

    return Validator(schema).breaches(data)
