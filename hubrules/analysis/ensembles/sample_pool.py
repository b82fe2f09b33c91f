"""The pool of samples: in each compound unit, each member gives its share of whole samples.

Every choice that should be random is made by a hash of names, so no run, order of files or version of NumPy changes it.
"""

from collections.abc import Sequence
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubrules.analysis.ensembles.panel import EnsembleRows, Floats, Integers, Mask, Panel, integers
from hubrules.analysis.predictions import MODEL

Hashes = NDArray[np.uint64]


class Draws(NamedTuple):
    """The members' samples, each cut to one compound unit. A *batch* is those of one member in one compound unit.

    `compound` and `batch` have an item for each of the panel's forecasts, and `draw` has one for each of its rows.
    `forecast`, `rank` and `cover` have one for each draw: a forecast that it is in, its id's rank, and a hash of the
    combinations that it spans.
    """

    compound: Hashes
    batch: Integers
    draw: Integers
    forecast: Integers
    rank: Integers
    cover: Hashes


def draws_of(panel: Panel) -> Draws:
    columns = panel.units.group.unit_columns
    compound_columns = _compound_columns(panel)
    compound = _hashes(panel, compound_columns)
    batch = _numbered(_hashes(panel, [MODEL, *compound_columns]))
    keys = batch[panel.forecast] * (panel.rank.max() + 1) + panel.rank
    _, first_rows, draw = np.unique(keys, return_index=True, return_inverse=True)
    joint = _hashes(panel, [name for name in columns if name not in compound_columns])
    cover = np.zeros(len(first_rows), np.uint64)
    np.add.at(cover, draw, joint[panel.forecast])
    return Draws(
        compound=compound,
        batch=batch,
        draw=draw,
        forecast=panel.forecast[first_rows],
        rank=panel.rank[first_rows],
        cover=cover,
    )


def cover_alike(panel: Panel) -> Mask:
    """Whether each forecast's samples span what most members' do. In a tie, the wider span counts."""
    draws = draws_of(panel)
    _, examples, span = np.unique(draws.cover, return_index=True, return_inverse=True)
    model = integers(panel.sent.units.columns[MODEL].codes)[draws.forecast]
    models_with_span = np.bincount(np.unique(np.array([span, model]), axis=1)[0])
    width = np.bincount(draws.draw)[examples]
    usual = np.lexsort((width, models_with_span))[-1]
    return ~np.isin(draws.batch, draws.batch[draws.forecast[span != usual]])


def fewest_samples(panel: Panel) -> int:
    """The least number that a member has in a compound unit."""
    draws = draws_of(panel)
    return int(np.bincount(draws.batch[draws.forecast]).min())


def pool(panel: Panel, size: int) -> EnsembleRows:
    """`size` samples in each compound unit. Their ranks start from 0 in each if the hub lists ids, or else run on."""
    draws = draws_of(panel)
    model = _hashes(panel, [MODEL])
    # With listed ids, a sample is one draw in all units, so each unit must choose as the others do.
    lot = model if panel.output.ids else _mixed(model + draws.compound)
    batch = draws.batch[draws.forecast]
    turn = _places(batch, _mixed(model[draws.forecast] + draws.rank.astype(np.uint64)))
    chosen = np.flatnonzero(turn < _shares(panel, draws, lot, size)[batch])

    compound = _numbered(draws.compound)[draws.forecast[chosen]]
    new_rank = np.full(len(batch), -1)
    new_rank[chosen] = _places(compound, turn[chosen], model[draws.forecast[chosen]])
    if not panel.output.ids:
        new_rank[chosen] += compound * size

    rows = np.flatnonzero(new_rank[draws.draw] >= 0)
    unit, rank = panel.unit[panel.forecast[rows]], new_rank[draws.draw[rows]]
    order = np.lexsort((rank, unit))
    return EnsembleRows(unit=unit[order], rank=rank[order], value=panel.value[rows[order]])


def _shares(panel: Panel, draws: Draws, lot: Hashes, size: int) -> Integers:
    """How many samples each batch gives: the whole part of its due, and one more for the largest remainders."""
    _, examples = np.unique(draws.batch, return_index=True)
    compound = _numbered(draws.compound[examples])
    weight = np.bincount(draws.batch, panel.weight) / np.bincount(draws.batch)
    due = np.round(size * weight / np.bincount(compound, weight)[compound], 9)
    whole = np.floor(due)
    left_over = size - np.bincount(compound, whole)[compound]
    gives_one_more = _places(compound, lot[examples], np.round(whole - due, 9)) < left_over
    return np.asarray(whole + gives_one_more, dtype=np.int64)


def _compound_columns(panel: Panel) -> list[str]:
    """As the hub says. Where it is silent, all but those that the members' samples are joint over."""
    columns = panel.units.group.unit_columns
    if panel.output.ids:
        return list(columns)
    if panel.output.compound is not None:
        return [name for name in columns if name in panel.output.compound]
    model = integers(panel.sent.units.columns[MODEL].codes)[panel.forecast]
    sample = _numbered(model * (panel.rank.max() + 1) + panel.rank)
    compound = []
    for name in columns:
        codes = integers(panel.sent.units.columns[name].codes)[panel.forecast]
        spanning, varying = model[_varies_within(sample, codes)], model[_varies_within(model, codes)]
        if not len(spanning) or not np.isin(varying, spanning).all():
            compound.append(name)
    return compound


def _varies_within(groups: Integers, codes: Integers) -> Mask:
    """True for some rows of each group that has several codes, and for no others."""
    example = np.zeros(groups.max() + 1, np.int64)
    example[groups] = codes
    return np.asarray(codes != example[groups])


def _places(groups: Integers, *keys: Integers | Hashes | Floats) -> Integers:
    """Each item's place in its group, from 0, when they are sorted by the last key and in a tie by the one before."""
    order = np.lexsort((*keys, groups))
    places = np.empty(len(order), np.int64)
    places[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return places


def _numbered(keys: Integers | Hashes) -> Integers:
    return np.unique(keys, return_inverse=True)[1]


def _hashes(panel: Panel, names: Sequence[str]) -> Hashes:
    """For each forecast, a hash of its values in these columns."""
    hashes = np.ones(len(panel.unit), np.uint64)
    for name in names:
        column = panel.sent.units.columns[name]
        digests = b"".join(blake2b(ascii(value).encode(), digest_size=8).digest() for value in column.values)
        hashes = _mixed(hashes + np.frombuffer(digests, "<u8")[integers(column.codes)])
    return hashes


def _mixed(numbers: Hashes) -> Hashes:
    """SplitMix64's last step, after which neighbouring numbers have nothing in common."""
    numbers = (numbers ^ (numbers >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    numbers = (numbers ^ (numbers >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return numbers ^ (numbers >> np.uint64(31))
