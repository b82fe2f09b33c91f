"""Infer `files` for tables of one shape: which text is fixed, which is the model, and which names a series."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain, count
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from hubrules.authoring.infer.remarks import Remarks, is_rare, some_files
from hubrules.authoring.infer.shapes import FREE, ROUND, SENT, TablePath
from hubrules.config.paths import ALL_FORMATS
from hubrules.wording import listed, quoted

_TEAM_AND_MODEL = re.compile(r"\w+-\w+", re.ASCII)
_CHARACTERS_OF_A_MODEL = re.compile(r"[\w .+,=@()&~-]+", re.ASCII)


class Submission(NamedTuple):
    """A forecast's path from the hub's root, and what that says."""

    path: PurePosixPath
    round: str
    model: str
    series: tuple[tuple[str, str], ...] = ()


class InferredLayout(NamedTuple):
    files: dict[str, Any]
    submissions: list[Submission]


class _Slot(NamedTuple):
    """A place in the shape, with what each table has there. `mark` is how the shape spells it."""

    mark: str
    texts: list[str]
    in_name: bool
    is_folder: bool


def has_teams(tables: Sequence[TablePath]) -> bool:
    """Whether models are named as team-model."""
    models = set(_models(_model_slots(_slots(tables))))
    others = sum(not _TEAM_AND_MODEL.fullmatch(model) for model in models)
    return bool(models) and is_rare(others, len(models))


def names_a_model(tables: Sequence[TablePath]) -> bool:
    return bool(_model_slots(_slots(tables)))


def infer_layout(
    tables: Sequence[TablePath], columns: Collection[str], remarks: Remarks, *, teams: bool
) -> InferredLayout:
    """No part of the path takes the name of one of the `columns`."""
    slots = _slots(tables)
    of_model = _model_slots(slots)
    spelt = _model_marks(of_model, teams=teams)
    sent = _unused_name("sent", columns)
    spelt[SENT] = f"{{{sent}}}"
    series: dict[str, list[str]] = {}
    for slot in slots:
        if slot.mark in spelt:
            continue
        if len(set(slot.texts)) == 1:
            spelt[slot.mark] = slot.texts[0]
        else:
            name = _unused_name("series", [*columns, *series])
            series[name] = slot.texts
            spelt[slot.mark] = f"{{{name}}}"

    submissions = []
    for index, (table, model) in enumerate(zip(tables, _models(of_model), strict=True)):
        if teams and not _TEAM_AND_MODEL.fullmatch(model):
            remarks.leave_out(str(table.path), "the model is not named as team-model, as the others are")
            continue
        if not _CHARACTERS_OF_A_MODEL.fullmatch(model):
            remarks.leave_out(str(table.path), "the model's name has a character that no hub can allow")
            continue
        own_series = tuple((name, texts[index]) for name, texts in series.items())
        submissions.append(Submission(path=table.path, round=table.round, model=model, series=own_series))

    formats = _formats(tables)
    folders, name = _numbered(tables[0])
    stem = re.sub(r"\{\w+\}", lambda mark: spelt.get(mark[0], mark[0]), "/".join([*folders, name]))
    files: dict[str, Any] = {"forecast": f"{stem}.{formats[0]}"}
    if parts := _parts(series, sent if SENT in name else None, submissions, remarks):
        files["parts"] = parts
    if len(formats) > 1:
        files["formats"] = formats
    remarks.guesses.append(f"Forecasts are {listed([files['forecast'], *formats[1:]], 'or')}.")
    return InferredLayout(files=files, submissions=submissions)


def _unused_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name}{number}" for number in count(2))
    return next(option for option in chain([name], numbered) if option not in taken)


def _numbered(table: TablePath) -> tuple[list[str], str]:
    """The shape's folders and name, with a mark of its own for each piece of free text."""
    folders = [f"{{{depth}}}" if mark == FREE else mark for depth, mark in enumerate(table.shape.folders)]
    name = table.shape.name
    for index in range(len(table.free)):
        name = name.replace(FREE, f"{{free{index}}}", 1)
    return folders, name


def _slots(tables: Sequence[TablePath]) -> list[_Slot]:
    folders, name = _numbered(tables[0])
    slots = []
    for depth, mark in enumerate(folders):
        if mark != ROUND:
            texts = [table.folders[depth] for table in tables]
            slots.append(_Slot(mark=mark, texts=texts, in_name=mark in name, is_folder=True))
    for index in range(len(tables[0].free)):
        texts = [table.free[index] for table in tables]
        slots.append(_Slot(mark=f"{{free{index}}}", texts=texts, in_name=True, is_folder=False))
    return slots


def _model_slots(slots: Sequence[_Slot]) -> list[_Slot]:
    """The slot of the model, or those of a team's folder and its model. There is none if the name has no such text."""
    folders = [slot for slot in slots if slot.is_folder and slot.in_name]
    free = [slot for slot in slots if not slot.is_folder]
    if len(folders) > 1 and _is_team_of(folders[-2], folders[-1]):
        return folders[-2:]
    if folders and free and _is_team_of(folders[-1], free[-1]):
        return [folders[-1], free[-1]]
    candidates = folders[-1:] + free[::-1]
    if not candidates:
        return []
    return [max(candidates, key=lambda slot: (_has_hyphens(slot), len(set(slot.texts))))]


def _has_hyphens(slot: _Slot) -> bool:
    return sum("-" in text for text in slot.texts) * 2 > len(slot.texts)


def _is_team_of(team: _Slot, model: _Slot) -> bool:
    """Teams mostly have their own names for models, whereas all models share the names of series."""
    if _has_hyphens(team) or _has_hyphens(model) or len(set(team.texts)) == 1:
        return False
    pairs = set(zip(team.texts, model.texts, strict=True))
    return len(set(model.texts)) * 3 > len(pairs) * 2


def _models(slots: Sequence[_Slot]) -> list[str]:
    return ["-".join(texts) for texts in zip(*(slot.texts for slot in slots), strict=True)]


def _model_marks(slots: Sequence[_Slot], *, teams: bool) -> dict[str, str]:
    if len(slots) == 2:
        return {slots[0].mark: "{team}", slots[1].mark: "{model}"}
    return {slots[0].mark: "{team}-{model}" if teams else "{model}"}


def _formats(tables: Sequence[TablePath]) -> list[str]:
    """The commonest first. A workbook is evidence, but no format that a hub can take."""
    counts = Counter(table.extension for table in tables if table.extension in ALL_FORMATS)
    return [format for format, _ in counts.most_common()] or ["csv"]


def _parts(
    series: dict[str, list[str]], sent: str | None, submissions: Sequence[Submission], remarks: Remarks
) -> dict[str, Any]:
    """`sent` is the name of the part that holds a second date, if the path has one."""
    parts: dict[str, Any] = {}
    for name, texts in series.items():
        parts[name] = sorted(set(texts))
        remarks.guesses.append(f"{{{name}}} is {listed(parts[name], 'or')}. Give it a better name.")
        for value, times in Counter(texts).items():
            if times == 1 and is_rare(times, len(texts)):
                files = some_files(str(file.path) for file in submissions if (name, value) in file.series)
                remarks.doubts.append(f"{{{name}}} takes {quoted(value)}, which only {files} has.")
    if sent:
        parts[sent] = {"type": "date"}
    marks = {mark for file in submissions for mark in re.findall(r"\W", file.model, re.ASCII)}
    if not marks <= set("- "):
        parts["model"] = {"type": "text", "also": "".join(sorted(marks))}
    return parts
