"""Set up this process and its workers for speed. The library, a guest in other processes, does none of it."""

import gc
import os
import sys
from collections import defaultdict
from types import ModuleType
from typing import Any, cast

# Arrow imports these where they are installed, which takes longer than checking a file. A check needs none of them.
_UNUSED = ("numpy", "pandas", "pyarrow.dataset", "dateutil", "cloudpickle")
# Parquet's reader imports these too, if Arrow was built with them. We read only from the disk.
_REMOTE_FILE_SYSTEMS = ("pyarrow._azurefs", "pyarrow._gcsfs", "pyarrow._hdfs", "pyarrow._s3fs")
_KEPT_FREE_BYTES = 16 << 20
_ARROWS_DOCSTRING_PARSER = "pyarrow.vendored.docscrape"


def prepare() -> None:
    for name in (*_UNUSED, *_REMOTE_FILE_SYSTEMS):
        sys.modules.setdefault(name, cast(Any, None))
    _stub_arrows_docstring_parser()
    gc.set_threshold(200_000)


def _stub_arrows_docstring_parser() -> None:
    """As it is imported, Arrow writes the help of 300 functions, which takes a sixth of a short run."""
    parser = cast(Any, ModuleType(_ARROWS_DOCSTRING_PARSER))
    parser.NumpyDocString = lambda docstring: defaultdict(list)
    sys.modules.setdefault(_ARROWS_DOCSTRING_PARSER, parser)


def import_arrow_without_help() -> None:
    """Spare Arrow the rest of that work: laying the help out, and finding the signatures that it shows."""
    import inspect
    import textwrap

    import pyarrow._compute  # Only what comes after this gets the stand-ins.

    dedent, signature = textwrap.dedent, inspect.signature
    no_parameters = inspect.Signature()
    textwrap.dedent = cast(Any, lambda text: text)
    inspect.signature = cast(Any, lambda function: no_parameters)
    try:
        import pyarrow.compute  # noqa: F401
    finally:
        textwrap.dedent, inspect.signature = dedent, signature


def allow_numpy() -> None:
    """For a command that does dense arithmetic. It must come before Arrow is imported, which looks for NumPy once."""
    # Its threads would spin beside the workers, and make a score's last digit depend on the number of cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.modules.get("numpy") is None:
        sys.modules.pop("numpy", None)
    # With NumPy, Arrow looks for pandas too, and would take the None that stands for it for the module itself.
    if "pandas" in sys.modules and sys.modules.get("pandas") is None:
        del sys.modules["pandas"]
        sys.meta_path.insert(0, _NoPandas())


class _NoPandas:
    """Makes importing pandas fail, as if it were not installed."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("the command line does without pandas", name=name)


def has_numpy() -> bool:
    return sys.modules.get("numpy") is not None


def prepare_worker(with_numpy: bool) -> None:
    import signal
    import threading

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    prepare()
    bytes(_KEPT_FREE_BYTES)  # Once it has freed so much at a time, glibc keeps that much for the next file's bytes.
    if with_numpy:
        allow_numpy()


def _end_with_parent() -> None:
    """A command that is killed cannot stop its workers, and they would wait for its next job for ever."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)
