"""What reaches a terminal, a pipe and GitHub."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys

import jsonschema
import pytest
from support import FILE, as_csv, put

from hubrules.documents.schema.own import own_schema

COMMAND = [sys.executable, "-m", "hubrules"]
HOSTILE = "\x1b[2J\n::stop-commands::x ##[error]y %0A <img src=x> [a](b) | @team"


def test_exit_codes_and_json(rivers, cli):
    rivers.save(severity={"decreasing": "warning"})
    rivers.rows[2]["estimate"] = "0"
    rivers.write()
    for options, code, ok in (([], 0, True), (["--strict"], 1, False)):
        ran = cli("validate", "--format", "json", *options)
        report = json.loads(ran.out)
        jsonschema.validate(report, own_schema("report"))
        assert ran.code == code
        assert report["ok"] is ok
        assert report["files"][0]["ok"] is ok
    assert cli("validate", "--format", "xml").code == 2
    assert cli("validate", "--hub", "nowhere").code == 2


def test_a_fault_of_ours_is_no_traceback_and_no_verdict(rivers, cli, monkeypatch):
    monkeypatch.delenv("HUBRULES_DEBUG")
    monkeypatch.setattr("hubrules.documents.json_file.decode", lambda *args: 1 / 0)
    ran = cli("validate")
    assert ran.code == 2 and "nothing was judged" in ran.err


@pytest.mark.parametrize("format", ["text", "github"])
def test_a_cell_stays_text(rivers, cli, monkeypatch, format):
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")
    rivers.rows[0]["gauge"] = HOSTILE[:40]
    rivers.rows[1]["lead"] = HOSTILE[40:]
    out = cli("validate", rivers.write(), "--format", format).out
    assert "\x1b" not in out and "##[" not in out and "\\x1b[2J\\n::stop" in out
    commands = [line for line in out.splitlines() if line.lstrip().startswith("::")]
    assert all(command.startswith("::error file=") for command in commands)
    if format == "github":
        assert f"file={FILE},title=unknown-value,line=2::" in out and "%250A" in out
        summary = (rivers.root / "summary.md").read_text(encoding="utf-8")
        assert not any(markup in summary for markup in ("<img", "[a](b)", " | @team", "@team"))


def test_every_row_wrong_in_its_own_way_is_a_screenful(rivers, cli):
    rows = [{name: f"{name[0]}{number}" for name in rivers.rows[0]} for number in range(15_000)]
    out = cli("validate", rivers.write(as_csv(rows))).out
    assert len(out.splitlines()) < 25 and "15,000 rows" in out


def test_a_windows_code_page_and_a_closed_pipe(rivers):
    rivers.rows[1]["gauge"] = "河"
    command = [*COMMAND, "validate", rivers.write()]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp437"})
    assert (done.returncode, done.stderr) == (1, b"")
    assert done.stdout.startswith(b"FAIL ")
    assert rb"\u6cb3" in done.stdout
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b"" and process.wait() == 1


def test_help_loads_no_arrow(shell, tmp_path):
    ran = shell(tmp_path, sys.executable, "-X", "importtime", *COMMAND[1:], "--help")
    assert "validate" in ran.out and "typer" in ran.err and "pyarrow" not in ran.err


@pytest.mark.skipif(os.name == "nt", reason="it needs a POSIX terminal")
def test_a_progress_bar_and_a_clean_stop(rivers):
    import pty

    source = rivers.write()
    for team in range(3000):
        shutil.copyfile(source, put(rivers.root / FILE.replace("lab-", f"t{team}-"), ""))
    ours, theirs = pty.openpty()
    process = subprocess.Popen([*COMMAND, "validate"], stdout=subprocess.PIPE, stderr=theirs, start_new_session=True)
    os.close(theirs)
    assert b"/3,001 files" in os.read(ours, 1000)
    os.killpg(process.pid, signal.SIGINT)
    shown = b""
    with contextlib.suppress(OSError):  # Reading ends once no process, worker or not, has the terminal open.
        while chunk := os.read(ours, 65536):
            shown += chunk
    assert process.communicate()[0] == b""
    assert process.returncode == 130
    assert b"Traceback" not in shown
    os.close(ours)


@pytest.mark.skipif(os.name == "nt", reason="it needs a limit on the size of files")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_that_is_cut_short_is_an_error(rivers, unbuffered):
    import resource

    with open(rivers.root / "README.md", "wb") as file:
        done = subprocess.run(
            [*COMMAND, "describe"],
            stdout=file,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        )
    assert done.returncode == 2
    assert b"the output is not whole" in done.stderr


def test_a_cause_in_many_files_is_said_once_and_counted(rivers, cli):
    for number in range(12):
        rivers.submit(f"lab-m{number}", shift=-5 - number)
    rivers.submit("lab-other", gauges=["999"])
    out = cli("validate").out
    assert out.count("value-range") == 2
    assert all(f"{number}.csv" in out for number in range(12))
    assert out.splitlines()[-4:-1] == [
        "By cause:",
        "  value-range    error in 12 files",
        "  unknown-value  error in 1 file",
    ]
    in_ci = cli("validate", "--format", "github").out
    assert in_ci.count("  value-range  ") == 13
