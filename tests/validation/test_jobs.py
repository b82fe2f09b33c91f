"""Several files at a time on one worker, and a file that we wrote."""

import pytest
from support import ROUND, as_csv, codes, put

import hubrules
from hubrules.validation.jobs import Job, run_job, run_jobs


@pytest.mark.parametrize("rows_read_ahead", [1, 50, 100_000])
def test_reading_ahead_changes_no_outcome(rivers, monkeypatch, rows_read_ahead):
    hub = hubrules.load_hub(rivers.root)
    texts = [as_csv(rivers.rows), "", as_csv(rivers.rows[1:]), as_csv(rivers.rows * 2), "%PDF", as_csv(rivers.rows)]
    jobs = [Job(put(rivers.root / f"{number}.csv", text), ROUND, {}) for number, text in enumerate(texts)]
    singly = [run_job(hub, job) for job in jobs]
    assert len({tuple(outcome.results) for outcome in singly}) == 5
    monkeypatch.setattr("hubrules.validation.jobs._ROWS_READ_AHEAD", rows_read_ahead)
    assert run_jobs(hub, jobs, extract=None) == singly


def test_an_output_may_have_a_name_that_only_happens_to_fit(rivers, tmp_path):
    rivers.submit("lab-flow")
    rivers.submit("lab-tide")
    result = hubrules.ensemble(rivers.root, round=ROUND, output=tmp_path / "my-new-ensemble.csv")
    assert codes(result.report) == []
