"""Set up this process and its workers for speed. The library, a guest in other processes, does none of it."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from hubrules.validation.workers import Runner

# Arrow imports these where they are installed, which takes longer than checking a file. We use none of them.
_UNUSED = ("numpy", "pandas", "pyarrow.dataset", "dateutil", "cloudpickle")
# Fewer files than this are done on threads before processes would have started.
_WORTH_PROCESSES = 64


def main() -> None:
    """The entry point."""
    prepare()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    from .main import run

    code = run()
    if sys.platform != "linux":
        sys.exit(code)  # Spawned workers leave semaphores that only an orderly exit removes.
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    # Files are closed and workers joined by now. Taking Python and Arrow apart would add a tenth to a short run.
    os._exit(code)


def prepare() -> None:
    for name in _UNUSED:
        sys.modules.setdefault(name, cast(Any, None))
    gc.set_threshold(200_000)


def _prepare_worker() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    prepare()


@contextmanager
def _pool(files: int) -> Iterator[Executor | None]:
    from hubrules.validation.workers import cores, threads

    processes = None
    if files >= _WORTH_PROCESSES and cores() > 1:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        context = get_context("fork" if sys.platform == "linux" else "spawn")
        with suppress(OSError, NotImplementedError):  # Some sandboxes have no semaphores.
            processes = ProcessPoolExecutor(min(cores(), files // 16, 60), context, _prepare_worker)
    with processes or threads(files) as pool:
        yield pool


def runner() -> Runner:
    from hubrules.validation.workers import Runner

    from . import console

    return Runner(_pool, console.progress)
