"""What a metadata schema may say, how its verdicts are worded, and what `lint` and `describe` make of it."""

import pytest
from support import METADATA, codes, only, put, said

import hubrules

DRAFT_7 = "http://json-schema.org/draft-07/schema#"


@pytest.fixture
def hub(rivers):
    """Gives the hub a schema, and then checks a model's metadata against it."""

    def check(schema, text="{}", name="schema.json"):
        put(rivers.root / name, schema)
        rivers.config["metadata"] = {"schema": name}
        rivers.save()
        check.lint = hubrules.lint(rivers.root)
        if not codes(check.lint):
            return hubrules.validate(put(rivers.root / METADATA, text))
        return None

    return check


def field(schema):
    return {"properties": {"note": schema}}


@pytest.mark.parametrize(
    ("pattern", "good", "bad"),
    [(r"^\p{L}+$", "Zoë", "Z0"), (r"^\w+$", "Zoe", "Zoë"), (r"^a\d$", "a3", "a٣"), ("^a$", "a", '"a\\n"')],
)
def test_patterns_are_ecma_262(hub, pattern, good, bad):
    assert not hub(field({"pattern": pattern}), f"note: {good}").findings
    assert "does not match" in only(hub(field({"pattern": pattern}), f"note: {bad}")).message
    assert len(hub.lint.findings) == pattern.count("\\w")  # A warning that it is ASCII.


@pytest.mark.parametrize("pattern", [r"^\w\.\w\Z", r"^(?P<x>\w)\.(?P=x)$", r"(?i)^Ë.{,1}Ë"])
def test_a_pattern_that_only_python_reads_keeps_its_meaning(hub, pattern):
    assert not hub(field({"pattern": pattern}), "note: ë.ë").findings
    assert pattern in only(hub(field({"pattern": pattern}), "note: other")).message
    assert codes(hub.lint, "warning") == ["config-invalid"]

    keys = {"patternProperties": {pattern: {"type": "integer"}}, "additionalProperties": False}
    assert [finding.lines for finding in hub(keys, "ë.ë: x\nother: 1").findings] == [(1,), (2,)]


@pytest.mark.parametrize("draft", [{}, {"$schema": DRAFT_7}])
@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("url", "https://example.org/a", "mailto:a@example.org"),
        ("uuid", "123e4567-e89b-12d3-a456-426614174000", "123e"),
        ("duration", "P3D", "3 days"),
        ("date-time", "2031-03-15T12:30:00Z", "2031-03-15"),
        ("email", "a@example.org", "A <a@example.org>"),
        ("email", "a@example.org", "a@example"),
    ],
)
def test_formats_are_checked_in_every_draft(hub, draft, name, good, bad):
    assert not hub(draft | field({"format": name}), f"note: {good}").findings
    assert "but must be" in only(hub(draft | field({"format": name}), f"note: {bad}")).message


@pytest.mark.parametrize("key", ["7", "007", ""])
def test_a_key_that_the_validator_misspells_is_on_its_line(hub, key):
    schema = {"additionalProperties": {"type": "integer"}}
    assert only(hub(schema, f'"07": 1\n"{key}": x')).lines == (2,)


@pytest.mark.parametrize(
    ("schema", "words"),
    [
        ({"$schema": "https://example.org/own"}, "no draft"),
        (field({"format": "e-mail"}), 'Did you mean "email"?'),
        (field({"maxlength": 3}), 'Did you mean "maxLength"?'),
    ],
)
def test_lint_warns_of_what_is_passed_over(hub, schema, words):
    assert not hub(schema, "note: long").findings
    assert words in said(hub.lint)


@pytest.mark.parametrize(
    ("schema", "words"),
    [
        (field({"$ref": "#nowhere"}), "points at nothing"),
        ({"$ref": "#"}, "circle"),
        ({"patternProperties": {"(": {}}}, "not a regular expression"),
        (field({"$ref": "other.json#/nowhere"}), "cannot be used"),
        ({"properties": {"default": {"$ref": "absent.json"}}}, "not a file beside"),
    ],
)
def test_lint_refuses_a_schema_that_cannot_be_used(rivers, hub, schema, words):
    put(rivers.root / "other.json", {})
    hub(schema)
    assert words in only(hub.lint).message
    assert hubrules.describe(rivers.root)


def test_a_schema_in_yaml(rivers, hub):
    put(rivers.root / "the parts.yml", "$defs:\n  short text:\n    maxLength: 2\n")
    schema = "properties:\n  note:\n    $ref: the parts.yml#/$defs/short text\n  day:\n    const: 2031-03-15\n"
    assert "at most 2" in only(hub(schema, "note: long\nday: 2031-03-15", "schema.yml")).message
    hub("# Fields\nproperties:\n  note:\n    type: text\n", name="schema.yml")
    assert only(hub.lint).lines == (4,)


@pytest.mark.parametrize(
    ("schema", "text", "hint"),
    [
        ({"type": "string"}, "[a]", "one item is still a list"),
        ({"type": "array"}, "a", "even if there is only one"),
        ({"enum": ["NO", "SE"]}, "NO", 'Put it in quotes: "NO"'),
        ({"format": "uri"}, ">\n  https://example.org\n", ">-"),
    ],
)
def test_the_hint_has_the_cure(hub, schema, text, hint):
    assert hint in only(hub(field(schema), f"note: {text}")).hint


def test_describe_lists_every_required_field(rivers, hub):
    person = {"required": ["email"], "properties": {"deputy": {"$ref": "#"}, "email": {"description": "Theirs."}}}
    put(rivers.root / "person.json", person)
    schema = {
        "$defs": {"base": {"required": ["unlisted", "people"]}},
        "allOf": [{"$ref": "#/$defs/base"}],
        "oneOf": [{"required": ["id", "both"]}, {"required": ["team", "model", "both"]}],
        "properties": {"people": {"items": {"$ref": "person.json"}}, "funder": {"required": ["grant"]}},
        "dependentRequired": {"funder": ["amount"]},
    }
    hub(schema)
    text = hubrules.describe(rivers.root)
    for row in [
        "`unlisted` | yes",
        "`both` | yes",
        "`id` | unless there is `team` and `model`",
        "`team` | unless there is `id`",
        "`people[].email` | yes | Theirs.",
        "`funder` | no",
        "`funder.grant` | if `funder` is given",
        "`amount` | in some cases",
    ]:
        assert row in text


def test_a_config_with_a_line_end_after_a_pattern_loads_but_fails_lint(rivers):
    rivers.config["rules"] = [{"id": "low\n", "check": "estimate < 99"}]
    rivers.save()
    assert hubrules.describe(rivers.root)
    assert "line break" in said(hubrules.lint(rivers.root))


@pytest.mark.parametrize("closes", [{"at": "23:00\n"}, "2031-03-15 23:00\n"])
def test_a_time_of_day_with_a_line_end_is_a_fault_and_no_crash(rivers, closes):
    rivers.config["closes"] = closes
    rivers.save()
    with pytest.raises(hubrules.ConfigError, match="line break"):
        hubrules.describe(rivers.root)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("```yaml\na: 1\n```\n", 1, "fence"),
        ("a:\u00a01\nb: 2\n", 1, "no-break space"),
        ("a: 1\nb:2\nc: 3\n", 2, "no space after the colon"),
        ("note: '2'\n", 1, "Remove the quotes"),
    ],
)
def test_a_slip_is_named(hub, text, line, words):
    report = hub(field({"type": "integer"}), text)
    assert only(report).lines == (line,)
    assert words in said(report)


def test_a_time_needs_its_zone_in_a_native_hub(hub):
    assert only(hub(field({"format": "time"}), "note: '12:30:00'")).severity == "error"
