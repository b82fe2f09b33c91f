"""Infer an output type from what files hold under one word."""

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from hubrules.authoring.infer.evidence import OutputEvidence
from hubrules.authoring.infer.layout import Submission
from hubrules.authoring.infer.remarks import Remarks, is_rare
from hubrules.authoring.infer.roles import ColumnRoles, are_levels
from hubrules.authoring.infer.specimen import filled
from hubrules.authoring.infer.values import as_set, doubt_lone_values, in_ranges, one_or_list, sound_values, users_of
from hubrules.config.model import OUTPUT_TYPES, POINT_TYPES
from hubrules.config.outputs import SUM_TOLERANCE
from hubrules.reading.names import plain_name
from hubrules.scalars import ColumnType, as_number, common_type, is_of_type

_ROUNDING = 1e-6  # No sum that is as near to 1 as this is a fault.
_MOST_PARAMETERS = 6


class SentOutput(NamedTuple):
    file: Submission
    shown: OutputEvidence


def standard_type(word: str | None, sent: Sequence[SentOutput], roles: ColumnRoles) -> str:
    """The output type that the word is, or that its ids and values behave as."""
    if word and word.lower() in OUTPUT_TYPES:
        return word.lower()
    if word is None and plain_name(roles.id or "") in OUTPUT_TYPES:
        return plain_name(roles.id or "")
    return _type_by_behaviour([output.shown for output in sent])


def _type_by_behaviour(shown: Sequence[OutputEvidence]) -> str:
    ids = list({id for output in shown for id in filled(output.ids)})
    if sum(output.ids == (None,) for output in shown) * 2 > len(shown):
        return "point"
    if sum(output.off_one is not None for output in shown) * 2 > len(shown):
        return "pmf"
    if are_levels(ids):
        return "quantile"
    if common_type(ids) == "text":
        return "parameters" if len(ids) <= _MOST_PARAMETERS else "sample"
    return "cdf" if all(map(_holds_probabilities, shown)) else "sample"


def _holds_probabilities(output: OutputEvidence) -> bool:
    return output.lowest >= 0 and output.highest <= 1


def infer_output(word: str, type: str, sent: Sequence[SentOutput], remarks: Remarks) -> dict[str, Any]:
    output: dict[str, Any] = {} if word == type else {"type": type}
    if type in POINT_TYPES:
        if not _rarely(sent, [output.shown.ids != (None,) for output in sent]):
            output["id_type"] = "number"
    elif type != "sample":
        output["ids"] = _ids(word, type, sent, remarks)
    if type == "pmf":
        return output | _tolerance(sent)
    if type not in ("cdf", "parameters"):
        if _rarely(sent, [output.shown.lowest < 0 for output in sent]):
            output["minimum"] = 0
        else:
            remarks.doubts.append(f"A value of {word} may be negative, as files have some.")
    with_gaps = {output.file for output in sent if output.shown.has_gaps}
    if len(with_gaps) > max(len({output.file for output in sent}) / 2, 1):
        output["missing_value"] = "warning"
        remarks.doubts.append(f"An empty value of {word} is only a warning, as most files have some.")
    return output


def _rarely(sent: Sequence[SentOutput], flags: Sequence[bool]) -> bool:
    having = {output.file for output, flag in zip(sent, flags, strict=True) if flag}
    return is_rare(len(having), len({output.file for output in sent}))


def _ids(word: str, type: str, sent: Sequence[SentOutput], remarks: Remarks) -> Any:
    fullest_first = sorted(sent, key=lambda output: -len(output.shown.ids))
    users = users_of((output.file, filled(output.shown.ids)) for output in fullest_first)
    id_type: ColumnType = "number" if type == "quantile" else "text"
    sound = sound_values(word, users, id_type, remarks)
    ids = [id for id in filled(users) if id in sound and (type != "quantile" or 0 <= float(id) <= 1)]
    doubt_lone_values(word, {id: users[id] for id in ids}, remarks)
    required = [id for id in ids if all(id in output.shown.in_every_unit for output in sent)]
    nearly = [id for id in ids if _rarely(sent, [id not in output.shown.in_every_unit for output in sent])]
    if len(nearly) == len(ids):
        return _id_set(type, ids)
    remarks.doubts.append(f"Not every id of {word} is required, as files lack some.")
    return {"values": _id_set(type, ids), "required": _id_set(type, required)}


def _id_set(type: str, ids: Collection[str]) -> Any:
    """Levels, thresholds and dates are sorted. Categories keep the files' order."""
    id_type = common_type(list(ids))
    if id_type == "date" or (type in ("quantile", "cdf") and id_type != "text"):
        return as_set(ids, id_type)
    numbers = [id for id in ids if is_of_type(id, "number") and common_type([id]) != "text"]
    if list(ids)[: len(numbers)] != numbers:
        return list(ids)
    return one_or_list([*in_ranges([as_number(id) or 0 for id in numbers]), *list(ids)[len(numbers) :]])


def _tolerance(sent: Sequence[SentOutput]) -> dict[str, float]:
    """The power of ten that covers the sums of all but a rare file."""
    distances = [output.shown.off_one or 0 for output in sent]
    needed = [own for own in set(distances) if not _rarely(sent, [distance >= own for distance in distances])]
    worst = max([*needed, *(distance for distance in distances if distance < _ROUNDING)], default=0)
    if worst <= SUM_TOLERANCE:
        return {}
    return {"tolerance": float(f"1e{math.ceil(math.log10(worst))}")}
