import re

import pytest
from support import ROUND, put

import hubrules
from hubrules.api.authoring import describe
from hubrules.authoring.example import example_forecast
from hubrules.config.load import bundled_names


@pytest.mark.parametrize("name", bundled_names())
def test_the_instructions_example_passes(cli, tmp_path, name):
    text = cli("describe", "--hub", name).out
    kind, path, rows = re.search(r"(pass|like this), as `(.*?)`:\n\n```csv\n(.*?)```", text, re.DOTALL).groups()
    file = put(tmp_path / path.rpartition("/")[2], rows)
    if kind == "like this":  # It is too long to show whole.
        example_forecast(hubrules.load_hub(name)).table.write(file)
        assert file.read_text(encoding="utf-8").startswith(rows)
    assert hubrules.validate(file, name).ok


def test_describe(rivers, cli):
    rivers.save(name="<script>Rivers</script> [x](y)", extensions={ROUND: "2031-03-18"})
    text = cli("describe").out
    facts = ["Sunday, 1 day after the round's date, at 17:00", "Europe/London", "Tuesday 2031-03-18 17:00", "3 levels"]
    facts += [
        "`estimate < 2 * gauge.bank`",
        "`007`, `012` or `120`",
        "`research` or `operational`",
        "issued + days(lead)",
    ]
    assert [fact for fact in facts if fact not in text] == []
    assert "<script>" not in text and "[x](y)" not in text


def test_the_function_gives_what_the_command_prints(rivers, cli):
    assert describe() == describe(rivers.root) == describe(hubrules.load_hub()) == cli("describe").out


def test_the_hubs_text_is_escaped_once_wherever_it_stands(rivers):
    text = "<b>*a* & {{ b }}|\n# c"
    height = rivers.config["tasks"]["height"]
    height.update(description=text, units=text)
    height["rules"][0]["description"] = text
    rivers.config["columns"]["gauge"]["description"] = text
    rivers.config["metadata"]["schema"]["properties"]["id"]["description"] = text
    rivers.save(name=text, description=text)
    instructions = describe()
    assert instructions.count(r"&lt;b&gt;\*a\* &amp; {{ b }}\|") == 7
    assert "<b>" not in instructions and "\n# c" not in instructions


def test_a_bar_in_a_value_does_not_end_its_cell(rivers):
    rivers.config["columns"]["side"] = {"type": "text", "values": ["a|b", "<c>"]}
    rivers.save()
    assert r"| `side` | text | `a\|b` or `<c>`. |" in describe()


@pytest.mark.parametrize(
    ("bounds", "words"),
    [
        ({}, "finite."),
        ({"minimum": -1}, "finite and at least -1."),
        ({"maximum": 2.5}, "finite and at most 2.5."),
        ({"minimum": 0, "maximum": 9}, "finite, at least 0 and at most 9."),
    ],
)
def test_bounds(rivers, bounds, words):
    rivers.config["tasks"]["height"]["outputs"] = {"mean": bounds}
    rivers.save()
    assert f"- Output type `mean`, the only one. Values are {words}\n" in describe()


def test_a_range_of_values_keeps_its_empty_cell(rivers):
    rivers.config["columns"]["depth"] = {"type": "integer", "values": [{"from": 1, "to": 20}, None]}
    rivers.save()
    assert "`1` to `20`, in steps of 1, or empty." in describe()
