"""Restate the optional checks in `validations.yml` as rules. R code is read where it is simple, and never run."""

from __future__ import annotations

import ast
import keyword
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hubrules.config.draft import Draft
from hubrules.documents.document import Document, Place
from hubrules.scalars import spell
from hubrules.wording import clipped

_SECTIONS = {
    "validate_model_data": "forecast",
    "validate_model_file": "forecast",
    "validate_model_metadata": "metadata",
}
_R_TOKENS = re.compile(r"""(?P<name>["'`]\w+["'`](?=\s*=))|"[^"\\]*"|'[^'\\]*'|(?P<drop>\w+::|(?<=[0-9])L\b)""")
_PERIODS = {"days": 1, "weeks": 7}


class _NotUnderstood(Exception):
    pass


class _Days(int):
    """A period, as `lubridate::days()` or `weeks()` gives."""


def reference(column: str) -> str:
    """A column's name as an expression."""
    return (
        column
        if column.isascii() and column.isidentifier() and not keyword.iskeyword(column)
        else f"column({column!r})"
    )


def add_validations(path: Path, draft: Draft) -> None:
    if not draft.faults.source.is_file(path):
        return
    from hubrules.documents.yaml_file import read_yaml

    document = draft.faults.read(path, read_yaml)
    if document is None or document.data is None:
        return
    if not isinstance(document.data, dict) or not all(isinstance(each, dict | None) for each in document.data.values()):
        draft.faults.at(document, (), 'the file must map "default", or a round, to its checks')
        return
    rounds = [id for entry in draft.data["rounds"] for id in entry["ids"]]
    # As in R's config package, a round's own section is merged over the one that it inherits from.
    own = [id for id in rounds if id in document.data]
    usual = _section(document.data, "default")
    variants = {id: _section(document.data, id) for id in own}
    for config, sections in {"default": usual, **variants}.items():
        for section, checks in sections.items():
            if section == "inherits" or section.startswith("validate_target") or not checks:
                continue
            if section not in _SECTIONS or not isinstance(checks, dict):
                _not_run(
                    draft, document, (config, section), section, "forecast", [], "is not a section that hubrules knows"
                )
                continue
            for name, check in checks.items():
                differs = [id for id in own if _dig(variants[id], section, name) != _dig(usual, section, name)]
                if config == "default" or (config in differs and _SECTIONS[section] == "forecast"):
                    among = (
                        [config]
                        if config != "default"
                        else [id for id in rounds if id not in differs]
                        if differs
                        else None
                    )
                    _add_check(draft, document, (config, section, name), check, among)


def _dig(sections: dict[str, Any], section: str, name: str) -> Any:
    return sections[section].get(name) if isinstance(sections.get(section), dict) else None


def _section(configs: dict[str, Any], name: str, seen: tuple[str, ...] = ()) -> dict[str, Any]:
    own = configs.get(name) or {}
    if name == "default" or name in seen or len(seen) > 20:
        return own
    parents = own.get("inherits", [])
    merged = _section(configs, "default")
    for parent in reversed(parents[:2] if isinstance(parents, list) else [parents]):
        merged = _merged(merged, _section(configs, str(parent), (*seen, name)))
    return dict(_merged(merged, own))


def _merged(base: Any, patch: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(patch, dict)):
        return patch
    return base | {key: _merged(base.get(key), value) for key, value in patch.items()}


def _add_check(draft: Draft, document: Document, place: Place, check: Any, rounds: list[str] | None) -> None:
    if check is None or rounds == []:
        return
    name, on = str(place[-1]), _SECTIONS[str(place[1])]
    try:
        if not isinstance(check, dict) or "source" in check or check.get("fn") not in list(_CHECKS):
            raise _NotUnderstood("is a custom R check")
        build, allowed, runs_on = _CHECKS[check["fn"]]
        args = check.get("args") or {}
        if not isinstance(args, dict) or set(args) - {*allowed, "output_type_id_datatype"} or runs_on != on:
            raise _NotUnderstood("has a section or an argument that hubrules does not know")
        rule = build(
            draft, _rule_id(name), allowed | {key: _argument(value) for key, value in args.items()}, (document, place)
        )
    except _NotUnderstood as error:
        _not_run(draft, document, place, name, on, rounds or [], str(error))
        return
    if rounds and on == "forecast":
        test = _in_rounds(rounds, draft)
        rule["where"] = f"{test} and ({rule['where']})" if "where" in rule else test
        if place[0] != "default" and rule["id"] != "derived-value":
            rule["id"] += f"-{place[0]}"
    there = ("metadata", "rules") if on == "metadata" else ("rules",)
    rules = (draft.data["metadata"] if on == "metadata" else draft.data).setdefault("rules", [])
    draft.origins[(*there, len(rules))] = document, place
    rules.append(rule)


def _in_rounds(rounds: list[str], draft: Draft) -> str:
    chosen = set(rounds)
    others = [id for entry in draft.data["rounds"] for id in entry["ids"] if id not in chosen]
    return f"round not in {others!r}" if 0 < len(others) < len(rounds) else f"round in {rounds!r}"


def _rule_id(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]", "-", name) or "check"


def _not_run(draft: Draft, document: Document, place: Place, name: str, on: str, rounds: list[str], why: str) -> None:
    entry = {"id": _rule_id(name), "reason": f"{clipped(name)} in {document.path.name} {why}", "on": on}
    draft.origins["not_run", len(draft.data["not_run"])] = document, place
    draft.data["not_run"].append(entry | ({"rounds": rounds} if rounds else {}))


def _argument(value: Any) -> Any:
    from hubrules.documents.yaml_file import Tagged

    if isinstance(value, dict):
        return {key: _argument(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_argument, value))
    if not isinstance(value, Tagged):
        return value
    python = _R_TOKENS.sub(
        lambda match: match["name"][1:-1] if match["name"] else "" if match["drop"] else match[0], value
    )
    try:
        if "\\" not in python and len(python) < 5000:
            return _r_value(ast.parse(python.strip(), mode="eval").body)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        pass
    raise _NotUnderstood(f"has R code that hubrules does not read: {clipped(value)}")


def _r_value(tree: ast.expr) -> Any:
    match tree:
        case ast.Constant(str(value) | int(value) | float(value)):
            return value
        case ast.Name("NULL"):
            return None
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
            return -number
        case ast.Call(ast.Name("c" | "list"), [], [_, *_] as named):
            return {str(each.arg): _r_value(each.value) for each in named}
        case ast.Call(ast.Name("c" | "list"), items, []):
            return list(map(_r_value, items))
        case ast.Call(ast.Name("days" | "weeks" as unit), [] | [_] as args, []):
            if isinstance(count := _r_value(args[0]) if args else 1, int):
                return _Days(count * _PERIODS[unit])
    raise ValueError


def _texts(args: dict[str, Any], *keys: str) -> list[str]:
    if not all(isinstance(args[key], str) for key in keys):
        raise _NotUnderstood(f"needs a name for each of {', '.join(keys)}")
    return [args[key] for key in keys]


def _timediff(draft: Draft, id: str, args: dict[str, Any], origin: tuple[Document, Place]) -> dict[str, Any]:
    start, end = _texts(args, "t0_colname", "t1_colname")
    if not isinstance(days := args["timediff"], _Days):
        raise _NotUnderstood("has a timediff that is not in days or weeks")
    unit, count = ("weeks", days // 7) if days % 7 == 0 else ("days", int(days))
    factors = [reference(*_texts(args, "horizon_colname"))] if "horizon_colname" in args else []
    formula = f"{reference(start)} + {unit}({' * '.join([*factors, *[str(count)] * (count != 1 or not factors)])})"
    literal = [text.replace("{", "{{").replace("}", "}}") for text in (end, formula)]
    return {
        "id": "derived-value",
        "check": f"{reference(end)} == {formula}",
        "column": end,
        "message": f"{literal[0]} is {{{reference(end)}}}, but {literal[1]} is {{{formula}}}",
    }


def _population(draft: Draft, id: str, args: dict[str, Any], origin: tuple[Document, Place]) -> dict[str, Any]:
    file, size, location = _texts(args, "popn_file_path", "popn_col", "location_col")
    targets = args["targets"] if isinstance(args["targets"], list) else [args["targets"]] if args["targets"] else []
    if not all(isinstance(keys, dict) and keys for keys in targets):
        raise _NotUnderstood("has targets that are not lists of target keys")
    if (column := draft.data["columns"].get(location)) is not None:
        lookup = {"table": f"../{file}", "column": location}
        if column.setdefault("lookup", lookup) != lookup:
            raise _NotUnderstood("names a second table of populations")
        draft.origins["columns", location, "lookup"] = origin
    people = reference(location) + (f".{size}" if reference(size) == size else f"[{size!r}]")
    rule = {
        "id": id,
        "description": f"A count is below the population of its {location}.",
        "check": f"{people} is not None and value < {people}",
        "column": "value",
        "message": f"{{value}} is not below the population, which the hub's table gives as {{{people}}}",
    }
    if targets:
        rule["where"] = " or ".join(" and ".join(_is(draft, *pair) for pair in keys.items()) for keys in targets)
    return rule


def _is(draft: Draft, column: str, wanted: Any) -> str:
    values = wanted if isinstance(wanted, list) else [wanted]
    if draft.data["columns"].get(column, {}).get("type") == "text":
        values = [spell(value) for value in values]
    return f"{reference(column)} == {values[0]!r}" if len(values) == 1 else f"{reference(column)} in {values!r}"


def _team_size(draft: Draft, id: str, args: dict[str, Any], origin: tuple[Document, Place]) -> dict[str, Any]:
    if not isinstance(most := args["n_max"], (int, float)):
        raise _NotUnderstood("has an n_max that is not a number")
    return {
        "id": id,
        "description": f"A team has at most {spell(most)} models.",
        "check": f"count() <= {most}",
        "by": ["model.team"],
        "message": f"the team {{model.team}} has {{count()}} models, and may have {spell(most)}",
    }


_DATES = {"t0_colname": None, "t1_colname": None}
# For each function: what builds its rule, its arguments with their defaults in hubValidations, and what it runs on.
_CHECKS: dict[str, tuple[Callable[..., dict[str, Any]], dict[str, Any], str]] = {
    "opt_check_tbl_horizon_timediff": (
        _timediff,
        {**_DATES, "horizon_colname": "horizon", "timediff": _Days(7)},
        "forecast",
    ),
    "opt_check_tbl_col_timediff": (_timediff, {**_DATES, "timediff": _Days(14)}, "forecast"),
    "opt_check_tbl_counts_lt_popn": (
        _population,
        {
            "targets": None,
            "popn_file_path": "auxiliary-data/locations.csv",
            "popn_col": "population",
            "location_col": "location",
        },
        "forecast",
    ),
    "opt_check_metadata_team_max_model_n": (_team_size, {"n_max": 2}, "metadata"),
}
