"""Judge every cell of a sheet on its own, column by column, against what a round allows."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import pyarrow as pa

from hubrules import kernels as k
from hubrules.config.model import Hub, RoundGroup
from hubrules.documents.dates import ORDERS, likely_orders
from hubrules.kernels import Array, Categorical
from hubrules.reading.arrow_columns import stored_as
from hubrules.reading.cells import judge
from hubrules.reading.forecast_round import judge_round
from hubrules.reading.ids import judge_ids
from hubrules.reading.notation import column_marks
from hubrules.reading.sheet import Fault, Sheet
from hubrules.reading.suggestions import Suggestions
from hubrules.reading.values import judge_values
from hubrules.reading.vocabulary import BAD, Bad, Notation, Vocabulary, vocabularies

_MOST_EVIDENCE = 10_000  # Of a column's distinct values, so many show how the file writes dates and numbers.


class JudgedSheet(NamedTuple):
    """The parts of a `Forecast` that come of judging its cells. They are described there."""

    round: str | None
    mixed_rounds: bool
    cells: dict[str, Categorical]
    value: Array
    repaired: dict[str, Categorical | Array]
    faults: list[Fault]


def judge_cells(
    hub: Hub, group: RoundGroup, round: str | None, sheet: Sheet, positions: Mapping[str, int]
) -> JudgedSheet:
    """The sheet's columns in the hub's spelling. A column that the sheet lacks is faulty throughout."""
    names = hub.output_columns
    written = {name: k.as_categorical(sheet.columns[at]) for name, at in positions.items() if name != names.value}
    date_orders = _date_orders(hub, group, round, written)
    cells: dict[str, Categorical] = {}
    repaired: dict[str, Categorical | Array] = {}
    faults: list[Fault] = []
    for name, vocabulary in vocabularies(hub, group).items():
        if name not in written:
            cells[name] = k.merged(
                [_unwritten_cell(hub, name, vocabulary)], k.repeat(0, sheet.size), vocabulary.required
            )
            continue
        notation = _notation(sheet, positions[name], vocabulary, date_orders)
        suggestions = Suggestions(hub=hub, group=group, written=written, column=name, date_orders=date_orders)
        if name == names.id:
            cells[name], repaired[name], found = judge_ids(written[name], cells[names.type], notation, suggestions)
        else:
            cells[name], repaired[name], found = judge(written[name], vocabulary, notation, suggestions)
        faults += found

    if names.sample:
        from hubrules.reading.sample_columns import name_samples

        named = name_samples(hub, group, cells, lacking=[name for name in names.sample if name not in written])
        cells[names.id] = named.ids
        faults += named.faults

    mixed_rounds = False
    if group.round_column in written:
        judged = judge_round(group.round_column, cells[group.round_column], round)
        round = judged.round
        mixed_rounds = judged.mixed
        cells[group.round_column] = judged.cells
        faults += judged.faults

    if names.value in positions:
        value, repaired[names.value], found = judge_values(
            names.value, sheet.columns[positions[names.value]], sheet, as_integers=reads_integers(hub)
        )
        faults += found
    else:
        value = pa.nulls(sheet.size, k.FLOAT)
    return JudgedSheet(
        round=round, mixed_rounds=mixed_rounds, cells=cells, value=value, repaired=repaired, faults=faults
    )


def _unwritten_cell(hub: Hub, name: str, vocabulary: Vocabulary) -> str | Bad | None:
    """What stands in a column that the file lacks."""
    names = hub.output_columns
    if name == names.type and name in names.absent:
        return vocabulary.values[0]
    return None if name in (*names.absent, *names.sample) else BAD


def reads_integers(hub: Hub) -> bool:
    """Whether values must be written as integers, and not only be whole."""
    return hub.policy.exact_types and hub.output_columns.value_type == "integer"


def _notation(sheet: Sheet, position: int, vocabulary: Vocabulary, date_orders: tuple[str, ...]) -> Notation:
    """How one column is written. The file is searched for evidence on numbers only if some cell may need it."""
    column = sheet.columns[position]
    notation = Notation(
        typed=sheet.origin == "typed",
        decimal_commas=sheet.separator != ",",
        stored=bool(sheet.types) and stored_as(sheet.types[position]) != "text",
        date_orders=date_orders,
    )
    inexact = (
        text for text in k.as_categorical(column).values[:_MOST_EVIDENCE] if text and text not in vocabulary.exact
    )
    if notation.decimal_commas or any("," in text for text in inexact):
        return notation._replace(marks=column_marks(column, sheet))
    return notation


def _date_orders(hub: Hub, group: RoundGroup, round: str | None, written: Mapping[str, Categorical]) -> tuple[str, ...]:
    """The orders of day, month and year that fit the file's dates best."""
    evidence = []
    for name, vocabulary in vocabularies(hub, group).items():
        if name not in written or not vocabulary.has_dates:
            continue
        texts = [text for text in written[name].values[:_MOST_EVIDENCE] if _may_be_other_date(text, vocabulary)]
        if not texts:
            continue
        allowed: Collection[str] | None
        if name == group.round_column:
            allowed = [round] if round else hub.rounds
        else:
            allowed = None if vocabulary.open else vocabulary.exact
        evidence.append((texts, allowed))
    return likely_orders(evidence, near=[round] if round else hub.rounds) if evidence else ORDERS


def _may_be_other_date(text: str | None, vocabulary: Vocabulary) -> bool:
    """Whether the text could be a date in some other form than the hub's."""
    if text is None or len(text) <= 5 or text in vocabulary.exact:
        return False
    looks_iso = len(text) == 10 and text[4] == "-"
    return not looks_iso
