"""The shape of the source: its rooms, and what none of it may do."""

import ast
import re
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter

from support import ROOT

import hubrules
from hubrules.config.declarations import defaults
from hubrules.config.load import bundled_names
from hubrules.documents.schema.own import own_schema
from hubrules.limits import Limits

# Single modules that any room may use.
SHARED = {
    "wording",
    "scalars",
    "codes",
    "findings",
    "errors",
    "limits",
    "kernels",
    "patterns",
    "reuse",
    "markdown",
    "templating",
}
# Each room may import those named here, and whatever they may.
DOORS = {
    "api": ["gate", "analysis", "authoring", "page", "reporting"],
    "page": ["analysis", "reporting"],
    "gate": ["validation"],
    "analysis": ["validation", "writing"],
    "authoring": ["validation", "writing"],
    "validation": ["checks"],
    "writing": ["checks"],
    "checks": ["observed"],
    "observed": ["reading"],
    "reading": ["layout"],
    "layout": ["config"],
    "config": ["expressions", "documents"],
}
SOURCES = [path for path in ROOT.glob("hubrules/**/*.py") if path.name not in ("__init__.py", "__main__.py")]
SOURCES.append(ROOT / "hubrules/config/model/__init__.py")  # Every room imports the model through it.
COMMAND_LINE = list(ROOT.glob("cli/*.py"))


@cache
def every_node(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def nodes(path, *kinds):
    return [node for node in every_node(path) if isinstance(node, kinds)]


def module_name(path):
    """As it is imported, less `hubrules.`."""
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removeprefix("hubrules.").removesuffix(".__init__")


MODULES = {module_name(path): path for path in [*SOURCES, *COMMAND_LINE]}


def imports(path):
    """Our own modules that a file imports, late or for types too."""
    names = [alias.name for node in nodes(path, ast.Import) for alias in node.names]
    for node in nodes(path, ast.ImportFrom):
        module = f"hubrules.cli.{node.module or ''}".rstrip(".") if node.level else node.module
        names += [module, *(f"{module}.{alias.name}" for alias in node.names)]
    return {name.removeprefix("hubrules.") for name in names if name.startswith("hubrules.")} & MODULES.keys()


def room(module):
    return module.partition(".")[0]


def reach(name):
    return {name}.union(SHARED, *map(reach, DOORS.get(name, [])))


def test_imports_run_one_way():
    for path in SOURCES:
        assert set(map(room, imports(path))) <= reach(room(module_name(path))), path


def test_the_command_line_goes_through_the_api():
    used = {room(module) for path in COMMAND_LINE for module in imports(path)}
    assert "api" in used and used <= {"cli", "api", "reporting", "errors", "findings", "wording"}


def test_no_modules_import_each_other_in_a_circle():
    order = TopologicalSorter({name: imports(path) for name, path in MODULES.items()}).static_order()
    assert set(order) == MODULES.keys()


def test_a_class_name_means_one_thing():
    names = Counter(node.name.lstrip("_") for path in MODULES.values() for node in nodes(path, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_analysis_has_no_paths_or_files():
    for path in ROOT.glob("hubrules/analysis/**/*.py"):
        assert not {node.module for node in nodes(path, ast.ImportFrom)} & {"pathlib", "hubrules.writing.files"}, path


def test_the_engine_does_not_know_of_hubverse_configs():
    engine = [path for name, path in MODULES.items() if room(name) in ("reading", "checks", "analysis", "page")]
    assert engine and not [path for path in engine for module in imports(path) if "hubverse" in module]


def test_the_library_never_prints_exits_or_evaluates():
    called = {ast.unparse(node.func) for path in SOURCES for node in nodes(path, ast.Call)}
    assert not called & {"print", "exit", "sys.exit", "eval", "exec", "compile"}


def test_no_hub_is_named_in_the_source():
    """The default arguments of hubValidations' optional checks, in validations.py, are part of hubverse's format."""
    hubs = [hubrules.load_hub(name) for name in bundled_names()]
    common = {"target", "unit", "model_id", "duration"}  # Words of ours, or of JSON Schema, that some hub has too.
    words = {name for hub in hubs for name in hub.groups[0].columns} - common
    words |= {target for hub in hubs if "target" in hub.columns for target in hub.scope.names["target"].values}
    for path in [*SOURCES, *ROOT.glob("cli/*.py")]:
        assert not re.search(r"(?i)flusight|covid|wnv|respinow|\bdod\b", path.read_text(encoding="utf-8")), path
        texts = {node.value for node in nodes(path, ast.Constant)}
        assert path.name == "validations.py" or not words & texts, path


def test_every_property_of_our_schemas_is_described():
    def undescribed(schema):
        for key, value in (
            schema.items() if isinstance(schema, dict) else enumerate(schema) if isinstance(schema, list) else ()
        ):
            if key == "properties":
                yield from (name for name, about in value.items() if "description" not in about)
            yield from undescribed(value)

    assert [name for schema in ("hub", "hubverse", "report") for name in undescribed(own_schema(schema))] == []


def test_the_limits_in_the_schema_are_those_in_force():

    assert Limits(**defaults("limits")) == Limits()
