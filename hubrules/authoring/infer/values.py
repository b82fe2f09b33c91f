"""Settle a column's values from all the files, and write them as shortly as a person would."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

from hubrules.authoring.infer.evidence import STEP, family_of
from hubrules.authoring.infer.layout import Submission
from hubrules.authoring.infer.remarks import Remarks, some_files
from hubrules.authoring.infer.specimen import filled
from hubrules.scalars import ColumnType, is_of_type, tidy
from hubrules.wording import quoted_list

_FEWEST_IN_A_RANGE = 4
_FEWEST_TO_COMPARE = 3
_MOST_DOUBTS = 3
_SMALL_SHARE = 0.02

Users = dict[str | None, list[Submission]]
"""For each value, the files that have it."""


def users_of(cells_by_file: Iterable[tuple[Submission, Iterable[str | None]]]) -> Users:
    users: Users = defaultdict(list)
    for file, cells in cells_by_file:
        for cell in cells:
            users[cell].append(file)
    return dict(users)


def sound_values(name: str, users: Users, type: ColumnType, remarks: Remarks) -> set[str | None]:
    """The values less those that are plainly faults: of another type, or a commoner value written otherwise."""
    spellings = defaultdict(list)
    for value in filled(users):
        spellings[_letters(value) if type == "text" else value].append(value)
    sound: set[str | None] = {value for value in users if value is None}
    for alike in spellings.values():
        usual = max(alike, key=lambda value: (len(users[value]), value.startswith("0")))
        sound.update(value for value in alike if value == usual or _are_used_together(users[value], users[usual]))
    sound = {value for value in sound if value is None or is_of_type(value, type)}
    if faulty := set(users) - sound:
        files = some_files({str(file.path) for value in faulty for file in users[value]})
        remarks.doubts.append(f"{name} does not take {_shown(faulty)}, which looks like a fault in {files}.")
    return sound


def _letters(text: str) -> str:
    return re.sub(r"[\s_]+", " ", text.strip().casefold()).lstrip("0")


def _are_used_together(these: Sequence[Submission], those: Sequence[Submission]) -> bool:
    """Two spellings that most files have both of are two values."""
    return len(set(these) & set(those)) * 2 > len(those)


def doubt_lone_values(name: str, users: Users, remarks: Remarks) -> None:
    """Say which values rest on one model's word, or on one file's where there are few models."""
    lone = _values_of_few(users)
    said = [f"{_shown(values)}, seen only in {owner}" for owner, values in lone.items()]
    if len(said) > _MOST_DOUBTS:
        said = [f"{_shown([value for values in lone.values() for value in values])}, each seen in few files"]
    remarks.doubts += [f"{name} takes {words}." for words in said]


def _values_of_few(users: Users) -> dict[str, list[str | None]]:
    """The values that few have, by who has them."""
    files = {file for having in users.values() for file in having}
    if len(files) < _FEWEST_TO_COMPARE:
        return {}
    by_model = len({file.model for file in files}) >= _FEWEST_TO_COMPARE
    lone = defaultdict(list)
    for value, having in users.items():
        models = {file.model for file in having}
        distinct = set(having)
        if by_model and len(models) == 1:
            lone[models.pop()].append(value)
        elif len(distinct) == 1 or len(distinct) <= len(files) * _SMALL_SHARE:
            lone[some_files(str(file.path) for file in distinct)].append(value)
    return lone


def _shown(values: Collection[str | None]) -> str:
    return quoted_list(sorted(value or "NA" for value in values), most=4)


def as_set(values: Collection[str | None], type: ColumnType) -> Any:
    """The config's set of these values, in order, with any empty cell last."""
    texts = filled(values)
    items: list[Any] = sorted(texts)
    if type in ("integer", "number"):
        items = in_ranges(sorted({tidy(float(text)) for text in texts}))
    return one_or_list(items + [None] * (len(values) - len(texts)))


def one_or_list(items: list[Any]) -> Any:
    return items[0] if len(items) == 1 and isinstance(items[0], dict) else items


def in_ranges(numbers: Sequence[float]) -> list[Any]:
    """The numbers in their own order, with a range for each even run."""
    numbers = [int(number) if number == int(number) else number for number in numbers]
    items: list[Any] = []
    start = 0
    while start < len(numbers):
        end = _end_of_run(numbers, start)
        if end - start < _FEWEST_IN_A_RANGE:
            items.append(numbers[start])
            start += 1
            continue
        step = round(numbers[start + 1] - numbers[start], 10)
        items.append({"from": numbers[start], "to": numbers[end - 1], **({} if step == 1 else {"by": step})})
        start = end
    return items


def _end_of_run(numbers: Sequence[float], start: int) -> int:
    steps = (round(numbers[index + 1] - numbers[index], 10) for index in range(start, len(numbers) - 1))
    for step, run in groupby(steps):
        return start + 1 + (len(list(run)) if step > 0 else 0)
    return start + 1


def with_templates(texts: Collection[str | None], attributes: Mapping[str, Any], fewest: int = 1) -> Any:
    """The set, with a template for each family of at least `fewest` texts. `attributes` are by family."""
    steps = defaultdict(list)
    for text in sorted(filled(texts)):
        family, step = family_of(text)
        steps[family].append(step)
    items: list[Any] = []
    for family, found in steps.items():
        numbers = sorted(step for step in found if step is not None)
        plain = [family.replace(STEP, str(number)) for number in numbers] or [family]
        known = {"attributes": attributes[family]} if family in attributes else {}
        if len(numbers) >= fewest:
            items.append({"template": family, "with": {"n": one_or_list(in_ranges(numbers))}, **known})
        elif known:
            items.append({"values": plain, **known})
        else:
            items += plain
    return one_or_list(items + [None] * (None in texts))
