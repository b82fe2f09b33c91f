"""A folder of forecasts that is in no hub's tree."""

from support import ROUND, as_csv, put

import hubrules


def test_folders_that_are_not_opened_are_named(rivers, tmp_path_factory):
    drafts = tmp_path_factory.mktemp("drafts")
    put(drafts / f"{ROUND}-lab-flow.csv", as_csv(rivers.rows))
    assert hubrules.validate(drafts, hub=rivers.root).notes == ()
    put(drafts / f"older/{ROUND}-lab-tide.csv", "not a forecast")
    for notes in (hubrules.validate(drafts, hub=rivers.root).notes, hubrules.read(drafts, hub=rivers.root).notes):
        assert any(note.endswith("its folders were not opened: older/.") for note in notes)
