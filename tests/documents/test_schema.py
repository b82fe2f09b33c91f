"""Faults against a JSON Schema: one breach for each cause, in plain words."""

import pytest

from hubrules.documents.schema.validator import Validator

SCHEMA = {
    "required": ["name"],
    "additionalProperties": False,
    "properties": {
        "name": {"type": "string", "enum": ["north", "south"]},
        "mail": {"format": "email"},
        "tags": {"uniqueItems": True, "maxItems": 2},
        "size": {"anyOf": [{"type": "string"}, {"type": "integer", "minimum": 1}]},
    },
}


def only_breach(data):
    [breach] = Validator(SCHEMA).breaches(data)
    return breach


@pytest.mark.parametrize(
    ("data", "place", "message"),
    [
        ({"name": 3}, ("name",), '"name" is 3, but must be text'),
        ({"mail": "me"}, ("mail",), '"mail" is "me", but must be an email address'),
        ({"tags": ["a", "a"]}, ("tags", 1), '"tags" has "a" twice'),
        ({"tags": [1, 2, 3]}, ("tags",), '"tags" has 3 items, but must have at most 2'),
        ({"size": 0}, ("size",), '"size" is 0, but must be at least 1'),
        ({"size": []}, ("size",), '"size" is a list, but must be text or a whole number'),
    ],
)
def test_wording(data, place, message):
    breach = only_breach({"name": "north"} | data)
    assert breach.place == place
    assert breach.message == message


def test_a_misspelt_key_is_not_also_a_missing_one():
    breach = only_breach({"nme": "north"})
    assert breach.place == ("nme",)
    assert breach.hint == 'Did you mean "name"?'
    assert breach.keyword == "required"
