"""The columns that hold a row's output type, id and value, and whether the output types can do without some."""

from typing import Any

from hubrules.config.allowed import AllowedValues
from hubrules.config.declarations import Declarations
from hubrules.config.draft import Draft
from hubrules.config.model import Output
from hubrules.config.scopes import id_kind
from hubrules.wording import quoted, quoted_list


def output_columns(draft: Draft, declared: Declarations, allowed: AllowedValues) -> dict[str, Any]:
    """The fields of the hub's `OutputColumns`. Unless the config gives the ids' type, it follows from the ids."""
    names = declared.output_columns
    outputs = [output for of_task in allowed.outputs.values() for output in of_task]
    if names["type"] in names["absent"]:
        _check_one_word(draft, outputs)
    if names["id"] in names["absent"]:
        _check_no_ids(draft, outputs, has_sample_columns="sample" in names)
    if "sample" in names:
        _check_samples(draft, outputs)
    return {"id_type": id_kind(outputs), **names}


def _check_one_word(draft: Draft, outputs: list[Output]) -> None:
    words = dict.fromkeys(output.word for output in outputs)
    if len(words) > 1:
        message = f"with no column for the output type, nothing tells {quoted_list(words)} apart"
        draft.fault(("output_columns", "type"), message, "Name the column, or give each its own kind of file.")


def _check_no_ids(draft: Draft, outputs: list[Output], *, has_sample_columns: bool) -> None:
    for output in outputs:
        needs_ids = bool(output.ids.filled) if output.ids else not has_sample_columns
        if needs_ids:
            draft.fault(("output_columns", "id"), f"{quoted(output.word)} needs a column for its ids")
            return


def _check_samples(draft: Draft, outputs: list[Output]) -> None:
    for output in outputs:
        if output.type == "sample" and output.ids:
            message = f"{quoted(output.word)} lists its ids, so other columns cannot identify its samples"
            draft.fault(("output_columns", "sample"), message)
            return
