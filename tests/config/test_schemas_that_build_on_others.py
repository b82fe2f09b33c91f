"""A metadata schema may take its fields from another, for everything that reads one."""

import json

import pytest
from support import ROOT, put

import hubrules
from hubrules.api.authoring import export, init
from hubrules.documents.schema.joining import in_one_file
from hubrules.documents.schema.validator import DRAFTS, Validator

FIELDS = {
    "type": "object",
    "properties": {"team_abbr": {}, "model_abbr": {}, "chosen": {"$ref": "#/$defs/flag"}, "note": {"type": "string"}},
    "required": ["chosen"],
    "additionalProperties": False,
    "$defs": {"flag": {"type": "boolean"}},
}


@pytest.fixture(params=[{"$ref": "fields.json"}, {"allOf": [{"$ref": "fields.json"}]}])
def hub(request, rivers):
    put(rivers.root / "fields.json", FIELDS)
    put(rivers.root / "own.json", request.param | {"required": ["note"]})
    own = {"metadata": {"schema": "own.json"}, "ensemble": {"members": "chosen"}}
    return put(rivers.root / "hub.json", json.loads(init("plain").contents["hub.json"]) | own)


def test_a_copy_of_the_hub_has_the_fields_and_an_example(hub, tmp_path):
    init("new", like=hub).write(tmp_path / "new")
    assert "chosen: false" in (tmp_path / "new/model-metadata/example-model.yml").read_text(encoding="utf-8")
    assert hubrules.validate("new").ok


def test_an_export_has_the_fields_in_one_file(hub):
    files = export(hub)
    schema = json.loads(files.contents["hub-config/model-metadata-schema.json"])
    assert list(schema["properties"]) == list(FIELDS["properties"])
    assert not Validator(schema).breaches({"chosen": True, "note": "a", "team_abbr": "lab"})
    assert len(Validator(schema).breaches({"chosen": 1, "more": 1})) == 3
    assert not [loss for loss in files.lost if "schema" in loss or "name its model" in loss]


@pytest.mark.parametrize(
    "schema",
    [
        {"$ref": "fields.json", "properties": {"more": {}}},
        {"$ref": "fields.json", "properties": {"note": {"type": ["string", "null"], "maxLength": 1}}},
        {"$ref": "fields.json", "properties": {"note": {}}, "additionalProperties": False},
        {"$schema": DRAFTS[2], "$ref": "fields.json", "required": ["note"]},
        {"properties": {"chosen": {"$ref": "fields.json#/$defs/flag"}, "more": {"$ref": "#"}}},
        {"anyOf": [{"$ref": "fields.json"}, {"required": ["more"]}]},
    ],
)
def test_a_joined_schema_takes_the_same_data(schema):
    references = {"fields.json": FIELDS}
    apart, joined = Validator(schema, references), Validator(in_one_file(schema, references))
    extras = [{}, {"note": "a"}, {"note": "ab"}, {"note": None}, {"more": {"chosen": 1}}, {"more": {}}]
    for data in [chosen | extra for chosen in ({}, {"chosen": True}, {"chosen": 1}) for extra in extras]:
        assert bool(apart.breaches(data)) == bool(joined.breaches(data)), data


def test_only_a_bundled_schema_is_a_base(rivers):
    assert not hubrules.lint(rivers.save(metadata={"schema": {"$ref": "base:../covid-2020/metadata.schema.json"}})).ok


def test_no_bundled_file_is_a_link():
    assert not [path for path in (ROOT / "hub-configs").rglob("*") if path.is_symlink()]
