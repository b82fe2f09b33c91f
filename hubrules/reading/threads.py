"""Work on the parts of one large file side by side. Arrow lets other threads run while it works."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

import pyarrow as pa

Part = TypeVar("Part")
Done = TypeVar("Done")

_MOST_THREADS = 8  # One thread makes the parts, and cannot feed more.


def on_threads(work: Callable[[Part], Done], parts: Iterable[Part]) -> Iterator[Done]:
    """As `map`, with only a few parts made ahead. A single part, as most files have, starts no thread."""
    rest = iter(parts)
    first_two = list(islice(rest, 2))
    if len(first_two) < 2:
        yield from map(work, first_two)
        return

    from concurrent.futures import Future, ThreadPoolExecutor

    threads = min(pa.cpu_count(), _MOST_THREADS)
    pending: deque[Future[Done]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for part in chain(first_two, rest):
            pending.append(pool.submit(work, part))
            if len(pending) > threads + 1:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
