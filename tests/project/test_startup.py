"""How a command starts and ends, which only a process of its own shows."""

import os
import signal
import subprocess
import sys

import pytest
from hubrules.cli import shortcut
from support import FILE, ROUND, put

from hubrules.validation.workers import Runner

COMMAND = [sys.executable, "-m", "hubrules"]
# Each worker says who it is, and is then busy for a minute.
BUSY = """
import os, time
from hubrules.cli import process, workers
from hubrules.validation import workers as jobs
from hubrules.api import arguments
arguments.cores = lambda: 2
workers._WORTH_PROCESSES = workers._FILES_FOR_A_PROCESS = 1
jobs.run_jobs = lambda *_: (os.write(2, b"%d\\n" % os.getpid()), time.sleep(60))
process.main()
"""


@pytest.mark.parametrize(
    "line",
    [
        "lint",
        "describe",
        "init new",
        "export --hub flusight-2023-24 -o exported",
        f"fix {FILE} -o fixed.csv",
        f"template --round {ROUND} -o blank.csv",
        f"ensemble --round {ROUND} -o all.csv",
        "score --observed seen.csv --where quantity=='height' -o scores.csv",
        "report -o page.html",
    ],
)
def test_each_command_runs_in_its_own_process(rivers, shell, line):
    rivers.submit("lab-flow")
    put(rivers.root / "seen.csv", "valid_on,gauge,quantity,value\n2031-03-16,007,height,2\n")
    ran = shell(rivers.root, *COMMAND, *line.split())
    assert ran.code == 0, ran.err


@pytest.mark.skipif(os.name == "nt", reason="typer reads every command line there")
def test_a_plain_validate_imports_no_other_room(rivers, shell):
    ran = shell(rivers.root, sys.executable, "-X", "importtime", *COMMAND[1:], "validate", rivers.write())
    assert ran.code == 0 and "hubrules.checks" in ran.err
    rooms = [f"hubrules.{room}" for room in ("gate", "analysis", "authoring", "page", "writing", "observed")]
    assert [name for name in [*rooms, "typer", "pydantic", "jinja2", "multiprocessing"] if name in ran.err] == []


def test_arrow_works_without_its_help_and_the_stand_ins_are_put_back(rivers, shell):
    program = """
import inspect, textwrap
from hubrules.cli import startup
startup.prepare()
startup.import_arrow_without_help()
import pyarrow.compute as pc, pyarrow.parquet
print(pc.round([1.26], ndigits=1)[0], textwrap.dedent("  a"), inspect.signature(lambda b: 0))
"""
    ran = shell(rivers.root, sys.executable, "-c", program)
    assert (ran.out.strip(), ran.err) == ("1.3 a (b)", "")


def test_the_shortcut_reads_a_line_as_typer_does(cli, monkeypatch):
    line = "validate a --hub x b --hub=y --waive c --waive=d --strict --format json --since s --head h"
    words = f"{line} --submitted-at now --submitted-by me".split()
    seen = {}
    monkeypatch.setattr(
        shortcut, "validate", lambda paths, format, **rest: seen.update(rest, paths=paths, format=format)
    )
    cli(*words)
    assert shortcut.plain_arguments(words) == seen
    for odd in ("--help", "--hub", "--format xml", "--strict=1", "-- a"):
        assert shortcut.plain_arguments(["validate", *odd.split()]) is None


@pytest.mark.skipif(sys.platform != "linux", reason="it needs forked workers")
@pytest.mark.parametrize(
    "whom, how, code",
    [("command", "SIGINT", 130), ("command", "SIGTERM", -15), ("command", "SIGKILL", -9), ("worker", "SIGKILL", 2)],
)
def test_workers_end_with_the_command(rivers, whom, how, code):
    rivers.submit("lab-a")
    rivers.submit("lab-b")
    process = subprocess.Popen([sys.executable, "-c", BUSY, "validate"], stderr=subprocess.PIPE, text=True)
    workers = [int(process.stderr.readline()) for _ in range(2)]
    os.kill(workers[0] if whom == "worker" else process.pid, getattr(signal, how))
    _, said = process.communicate(timeout=20)  # The pipe ends only when no worker holds it.
    assert process.returncode == code and "Traceback" not in said
    assert ("a worker was killed" in said) == (whom == "worker")


@pytest.mark.parametrize(
    "line, cause",
    [
        ("validate --submitted-at soon", "soon"),
        ("validate --waive nothing", "nothing"),
        ("score -o scores.xlsx", "must end in"),
        ("score -o model-output", "cannot write"),
        (f"ensemble --round {ROUND} -o hub.json/all.csv", "cannot write"),
        ("report -o hub.json/page.html", "cannot write"),
    ],
)
def test_a_wrong_flag_is_refused_before_reading(rivers, cli, monkeypatch, line, cause):
    rivers.write()
    monkeypatch.setattr(Runner, "run", lambda *_: pytest.fail("forecasts were read"))
    ran = cli(*line.split())
    assert ran.code == 2 and cause in ran.err
