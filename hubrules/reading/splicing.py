"""Take some rows out of a column, and put other cells in their place."""

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.kernels import Array, Categorical
from hubrules.reading.vocabulary import BAD


def only(column: Categorical, mask: Array) -> Categorical:
    """Those rows of the column, with only the values that they hold."""
    used = column.codes.filter(mask).dictionary_encode()
    if isinstance(column.values, k.ManyTexts):
        return Categorical(k.as_texts(column.values.array.take(used.dictionary)), used.indices)
    return Categorical([column.values[code] for code in used.dictionary.to_pylist()], used.indices)


def replaced(column: Categorical, mask: Array, new: Categorical) -> Categorical:
    """The column with `new`, which has a row for each true one of `mask`, in place of those cells."""
    with_both = spliced(column, mask, new)
    return k.merged(with_both.values, with_both.codes)


def marked_faulty(column: Categorical, mask: Array) -> Categorical:
    return replaced(column, mask, Categorical([BAD], k.repeat(0, mask.true_count)))


def spliced(column: Categorical, mask: Array, new: Categorical) -> Categorical:
    """As `replaced`, but one value may have two codes."""
    new_codes = pc.add(new.codes, k.scalar(len(column.values)))
    return Categorical([*column.values, *new.values], k.with_items(column.codes, mask, new_codes))
