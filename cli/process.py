"""The entry point: how the process starts and ends."""

import errno
import io
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn, TextIO

from .startup import import_arrow_without_help, prepare


def main() -> None:
    run_process(_run_command)


def _run_command() -> int:
    from . import console, shortcut

    # On Windows it is typer that expands the wildcards.
    if sys.platform != "win32" and (arguments := shortcut.plain_arguments(sys.argv[1:])):
        import_arrow_without_help()
        return console.exit_code(lambda: shortcut.validate(**arguments))
    from .main import run

    return run()


def run_process(work: Callable[[], int]) -> NoReturn:
    """Do the work, and exit with the code that it gives."""
    prepare()
    sys.stdout = _guarded(sys.stdout)
    if isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(errors="backslashreplace")
    code = work()
    if fault := _output_fault():
        with suppress(OSError):
            print(f"Error: the output is not whole: {fault.strerror or fault}.", file=sys.stderr)
        code = 2
    if sys.platform != "linux":
        sys.exit(code)  # Spawned workers leave semaphores that only an orderly exit removes.
    with suppress(OSError, AttributeError):
        sys.stderr.flush()
    # Files are closed by now, and workers end with us. Taking Python and Arrow apart would add a
    # tenth to a short run.
    os._exit(code)


class _StandardOutput(io.FileIO):
    """Standard output, which keeps its first fault for the end of the run and then takes no more."""

    fault: OSError | None = None

    def write(self, data: Any) -> int:
        if self.fault is None:
            try:
                return os.write(self.fileno(), data)
            except BlockingIOError:
                # Some CI runners leave their pipes non-blocking, and on Windows `select` cannot wait on a pipe.
                time.sleep(0.001)
                return 0
            except OSError as fault:
                self.fault = fault
        return len(data)


def _guarded(stream: TextIO) -> TextIO:
    """Unbuffered, as in many containers, Python's own stream passes over a write that a full disk cuts short."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream.isatty():
        stream.reconfigure(errors="backslashreplace")
        return stream
    output = _StandardOutput(stream.fileno(), "w", closefd=False)
    return io.TextIOWrapper(io.BufferedWriter(output), stream.encoding, errors="backslashreplace")


def _output_fault() -> OSError | None:
    """Why standard output is not whole. A reader that stops early, as `head` does, has had what it wanted."""
    if sys.stdout is None:
        return None
    sys.stdout.flush()
    output = getattr(sys.stdout.buffer, "raw", None)
    if not isinstance(output, _StandardOutput) or output.fault is None or _reader_has_gone(output.fault):
        return None
    return output.fault


def _reader_has_gone(fault: OSError) -> bool:
    if sys.platform == "win32" and fault.errno == errno.EINVAL:
        return True  # What Windows says of a write to a closed pipe.
    return isinstance(fault, BrokenPipeError)
