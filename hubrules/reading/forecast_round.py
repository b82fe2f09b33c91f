"""The round that a forecast's rows name, and whether it is the file's."""

from typing import NamedTuple

from hubrules import kernels as k
from hubrules.config.model import Hub
from hubrules.documents.dates import dates_by_order
from hubrules.kernels import Array, Categorical
from hubrules.reading.names import plain_name
from hubrules.reading.sheet import Fault, Sheet
from hubrules.reading.vocabulary import BAD
from hubrules.wording import quoted, quoted_list


class JudgedRound(NamedTuple):
    """The file's round, and its column of rounds with every other round marked as faulty."""

    round: str | None
    mixed: bool
    cells: Categorical
    faults: list[Fault]


def round_within(hub: Hub, sheet: Sheet) -> str | None:
    """The round of the hub that the sheet's first row names."""
    round_columns = {plain_name(group.round_column) for group in hub.groups if group.round_column}
    for name, column in zip(sheet.names, sheet.columns, strict=True):
        if plain_name(name) not in round_columns or not isinstance(column, Categorical):
            continue
        round = _round_spelt(hub, column.at(0))
        if round is not None and plain_name(hub.rounds[round].round_column or "") == plain_name(name):
            return round
    return None


def _round_spelt(hub: Hub, text: str | None) -> str | None:
    """The round that the text can be read as, if there is just one."""
    if not text:
        return None
    text = text.strip()
    rounds = {text, *dates_by_order(text).values()} & hub.rounds.keys()
    return rounds.pop() if len(rounds) == 1 else None


def judge_round(name: str, cells: Categorical, round: str | None) -> JudgedRound:
    """Hold the column `name` to the file's `round`. A file with no known round is for the first that it names."""
    named = [value for value in cells.values if value is not BAD]
    mixed = len(cells.values) > 1
    faults = []
    if round is None and named:
        round = named[0]
        message = f"{name} {quoted(round)} is not one of the hub's rounds"
        faults.append(Fault("unknown-round", message, rows=k.rows_of(cells.holds(round)), column=name))
    others = [value for value in named if value != round]
    if others:
        is_other = [value is not BAD and value != round for value in cells.values]
        rows = k.rows_of(cells.spread(is_other, k.BOOL))
        if len(rows):
            faults.append(_mismatch(name, round, others, rows, mixed=mixed))
        cells = k.merged([value if value == round else BAD for value in cells.values], cells.codes)
    return JudgedRound(round=round, mixed=mixed, cells=cells, faults=faults)


def _mismatch(name: str, round: str | None, others: list[str], rows: Array, *, mixed: bool) -> Fault:
    message = f"{name} is {quoted_list(others, 'or', 4)}, but the file is for the round {round}"
    hint = "A file holds one round." if mixed else "Change the column or the file's name. Is this last round's file?"
    return Fault("round-mismatch", message, hint=hint, rows=rows, column=name)
