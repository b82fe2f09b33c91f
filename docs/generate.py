"""Write the pages that follow from the source: `python docs/generate.py`. A test fails when one is stale."""

import json
from pathlib import Path

from hubrules.authoring.json_text import json_bytes
from hubrules.codes import CODES
from hubrules.documents.schema.own import own_schema
from hubrules.expressions.signatures import FUNCTIONS
from hubrules.markdown import table

DOCS = Path(__file__).parent
NOTICE = "<!-- Written by docs/generate.py. Edit its sources, not this page. -->"
TYPES = {"string": "text", "integer": "whole number", "boolean": "true or false", "array": "list"}
TOP_LEVEL = "The top level"
SHARED_OBJECTS = ("set", "part", "moment", "output", "rule")
# What the page calls those of the schema's definitions that have no section of their own.
UNLINKED = {"#": "[config](#the-top-level)", "rules": "list of [rule](#rule)", "example": "rows"}


def opening(title):
    return [f"# {title}", "", NOTICE, ""]


def table_section(title, header, rows):
    return [f"## {title}", "", *table(header, rows), ""]


def takes(schema):
    """What a key with this schema takes, in a few words."""
    if "else" in schema:
        return " or ".join(takes(schema[branch]) for branch in ("else", "then") if branch in schema)
    if "anyOf" in schema:
        return takes(schema["anyOf"][-1])
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return UNLINKED.get(name, f"[{name}](#{name})")
    if "enum" in schema or "const" in schema:
        options = schema.get("enum", [schema.get("const")])
        return ", ".join(f"`{option}`" for option in options if option is not None)
    return takes_by_type(schema)


def takes_by_type(schema):
    types = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    member = member_schema(schema)
    if member and "type" not in member:
        if types[0] == "object":
            return f"names, each with {takes(member)}"
        if types[0] == "array":
            return f"list of {takes(member)}"
    return " or ".join(TYPES.get(name, name) for name in types if name != "null")


def member_schema(schema):
    """The schema of a list's items or of a mapping's values, or an empty one."""
    member = schema.get("additionalProperties") or schema.get("items")
    return member if isinstance(member, dict) else {}


def default_of(key, parent):
    """The cell under "Default"."""
    if key in parent.get("required", ()):
        return "required"
    schema = parent["properties"][key]
    if "default" in schema:
        return f"`{json.dumps(schema['default'])}`"
    return ""


def object_sections(title, parent):
    """A section with a table of an object's keys, and then the sections of the objects inside it."""
    rows = []
    inner_sections = []
    for key, schema in parent["properties"].items():
        name = key if title == TOP_LEVEL else f"{title}.{key}"
        anchor = name.replace(".", "")
        link = f"[object](#{anchor})"
        member = member_schema(schema)
        if "properties" in member:
            inner_sections += object_sections(name, member)
            taken = f"list of {link}" if "items" in schema else f"names, each with {link}"
        elif "properties" in schema:
            inner_sections += object_sections(name, schema)
            taken = link
        else:
            taken = takes(schema)
        rows.append((f"`{key}`", taken, default_of(key, parent), schema["description"]))
    keys = table(("Key", "Takes", "Default", "Meaning"), rows)
    return [f"## {title}", "", parent["description"], "", *keys, "", *inner_sections]


def config_page():
    schema = own_schema("hub")
    lines = opening("Config reference")
    lines += ["Every key of `hub.json`. A config needs `name`, `rounds`, `columns` and `tasks`, or `extends`.", ""]
    lines += object_sections(TOP_LEVEL, schema)
    for name in SHARED_OBJECTS:
        lines += object_sections(name, schema["$defs"][name])
    return lines


def codes_page():
    lines = opening("Finding codes")
    lines += ["A hub's own rules report under their ids. `severity` in the config sets any code to `error`, `warning`"]
    lines += ["or `off`, which [hides no other fault](severity.md).", ""]
    for title, meanings in CODES.items():
        rows = [(f"`{code}`", meaning) for code, meaning in meanings.items()]
        lines += table_section(title, ("Code", "Meaning"), rows)
    return lines


def cookbook_page():
    hub = json.loads((DOCS / "cookbook.json").read_text(encoding="utf-8"))
    lines = opening("Rule cookbook")
    lines += ["[cookbook.json](cookbook.json) is a hub with all of these rules, and with rows that each must take and"]
    lines += ["refuse. [Rules](rules.md) explains the language.", ""]
    lines += rules_section("Rules on forecasts", hub["rules"])
    lines += rules_section("Rules under `metadata`", hub["metadata"]["rules"])
    return lines


def rules_section(title, rules):
    lines = [f"## {title}", ""]
    for rule in rules:
        shown = {key: value for key, value in rule.items() if key not in ("description", "examples")}
        lines += [rule["description"], "", "```json", json_bytes(shown).decode().rstrip(), "```", ""]
    return lines


def functions_page():
    lines = opening("Functions in rules")
    lines += functions_section("On one row", grouped=False)
    lines += functions_section("On a group of rows", grouped=True)
    return lines


def functions_section(title, grouped):
    functions = [function for function in FUNCTIONS.values() if function.grouped == grouped]
    rows = [(f"`{function.usage}`", function.meaning) for function in functions]
    return table_section(title, ("Function", "Gives"), rows)


def pages():
    """The text of each page, by its path."""
    lines_by_name = {
        "config.md": config_page(),
        "codes.md": codes_page(),
        "cookbook.md": cookbook_page(),
        "functions.md": functions_page(),
    }
    return {DOCS / name: "\n".join(lines) for name, lines in lines_by_name.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
