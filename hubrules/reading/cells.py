"""Judge each distinct value of a column once, and gather the faulty ones by cause."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array, Categorical
from hubrules.reading.causes import CellCause
from hubrules.reading.sheet import Fault
from hubrules.reading.suggestions import Suggestions
from hubrules.reading.vocabulary import BAD, Notation, Vocabulary

_MOST_REFUSED = 1_000
"""Past this many different faulty values in a column, the rest are refused without a search for what they meant."""


class _ColumnReading(NamedTuple):
    """The `CellReading` of each of some distinct values. A code is a position among those values.

    Attributes:
        values: What the checks see; by code, unless there are `places`.
        places: For each code, its position in `values`, where many codes share one.
    """

    values: list[Any]
    texts: Sequence[Any]
    codes_by_cause: dict[CellCause, Array]
    places: Array | None = None


def judge(
    raw: Categorical, vocabulary: Vocabulary, notation: Notation, suggestions: Suggestions, *, numeric: bool = False
) -> tuple[Categorical, Categorical, list[Fault]]:
    """The column's values, its cells as `fix` would write them, and its faults.

    With `numeric`, text that is a number matches by its value, as levels do.
    """
    if vocabulary.spells_all(raw.values):
        return k.merged(raw.values, raw.codes, vocabulary.required), raw, []
    column = _study(raw.values, vocabulary, notation, numeric=numeric, most_refused=_MOST_REFUSED)
    if len(column.values) < len(raw.values):
        rest = k.as_array(raw.values, k.TEXT)[len(column.values) :]
        column = _joined(column, _read_in_bulk(rest, vocabulary, notation, numeric=numeric))
    repaired = Categorical(column.texts, raw.codes)
    faults = []
    for cause, codes in column.codes_by_cause.items():
        if fault := _fault(cause, codes, raw, repaired, vocabulary, suggestions):
            faults.append(fault)
    places = raw.codes if column.places is None else column.places.take(raw.codes)
    return k.merged(column.values, places, vocabulary.required), repaired, faults


def _study(
    written: Iterable[str | None],
    vocabulary: Vocabulary,
    notation: Notation,
    *,
    numeric: bool,
    most_refused: int | None = None,
) -> _ColumnReading:
    """Look each value up, and study those that are not spelt as the hub spells them, until too many are refused."""
    exact = {} if vocabulary.lower_case else vocabulary.exact
    values: list[Any] = []
    texts: list[Any] = []
    codes_by_cause: dict[CellCause, list[int]] = defaultdict(list)
    refused = 0
    for code, text in enumerate(written):
        if text in exact:
            values.append(exact[text])
            texts.append(exact[text])
            continue
        if refused == most_refused:
            break
        reading = vocabulary.read(text, notation, numeric=numeric)
        if reading.value is BAD:
            refused += 1
        values.append(reading.value)
        texts.append(reading.text)
        for cause in reading.causes:
            codes_by_cause[cause].append(code)
    arrays = {cause: pa.array(codes, k.INT) for cause, codes in codes_by_cause.items()}
    return _ColumnReading(values=values, texts=texts, codes_by_cause=arrays)


def _read_in_bulk(written: Array, vocabulary: Vocabulary, notation: Notation, *, numeric: bool) -> _ColumnReading:
    """Refuse in Arrow all that is plainly faulty, and study only what is left."""
    from hubrules.reading.unstudied import refusals

    masks = refusals(written, vocabulary)
    is_left = pc.invert(k.any_of(masks.values()))
    left = _study(written.filter(is_left).to_pylist(), vocabulary, notation, numeric=numeric)
    left_codes = k.rows_of(is_left).cast(k.INT)
    found = [(cause, k.rows_of(mask).cast(k.INT)) for cause, mask in masks.items() if mask.true_count]
    found += [(cause, left_codes.take(codes)) for cause, codes in left.codes_by_cause.items()]
    return _ColumnReading(
        values=[BAD, *left.values],
        texts=k.ManyTexts(k.with_items(written, is_left, pa.array(left.texts, k.TEXT))),
        codes_by_cause=_by_cause(sorted(found, key=lambda pair: k.first(pair[1]))),
        places=pc.if_else(is_left, pc.cumulative_sum(is_left.cast(k.INT)), k.scalar(0)),
    )


def _joined(studied: _ColumnReading, rest: _ColumnReading) -> _ColumnReading:
    """One reading of the values that were studied and the rest, which follow them."""
    offset = k.scalar(len(studied.values))
    later_codes = [(cause, pc.add(codes, offset)) for cause, codes in rest.codes_by_cause.items()]
    return _ColumnReading(
        values=[*studied.values, *rest.values],
        texts=k.as_texts(pa.concat_arrays([k.as_array(part.texts, k.TEXT) for part in (studied, rest)])),
        codes_by_cause=_by_cause([*studied.codes_by_cause.items(), *later_codes]),
        places=pa.concat_arrays([k.count_up(len(studied.values)), pc.add(rest.places, offset)]),
    )


def _by_cause(found: Iterable[tuple[CellCause, Array]]) -> dict[CellCause, Array]:
    parts: dict[CellCause, list[Array]] = defaultdict(list)
    for cause, codes in found:
        parts[cause].append(codes)
    return {cause: pa.concat_arrays(codes) for cause, codes in parts.items()}


def _fault(
    cause: CellCause,
    codes: Array,
    raw: Categorical,
    repaired: Categorical,
    vocabulary: Vocabulary,
    suggestions: Suggestions,
) -> Fault | None:
    """The one fault of the values that have these codes; None if no row holds any of them."""
    from hubrules.reading.cell_faults import FaultyCell, cell_fault

    rows = k.rows_of(k.mask_of(codes, len(raw.values)).take(raw.codes))
    if not len(rows):
        return None
    first = raw.codes[k.first(rows)].as_py()
    cells = (FaultyCell(written=raw.values[code], meant=repaired.values[code]) for code in _led_by(first, codes))
    return cell_fault(cause, cells, count=len(codes), rows=rows, vocabulary=vocabulary, suggestions=suggestions)


def _led_by(first: int, codes: Array) -> Iterator[int]:
    """The codes with `first` before the others, made only as a message asks for them."""
    yield first
    for code in codes:
        if code.as_py() != first:
            yield code.as_py()
