"""Infer the task columns: their types, and how those that follow from something else do."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from hubrules.authoring.date_rules import DateRule
from hubrules.authoring.infer.evidence import Evidence
from hubrules.authoring.infer.layout import Submission
from hubrules.authoring.infer.remarks import Remarks, commonest, is_rare
from hubrules.authoring.infer.roles import ColumnRoles
from hubrules.authoring.infer.sides import side_formula
from hubrules.config.hubverse.formulas import attribute_reference, reference
from hubrules.scalars import ColumnType

_RulesShown = dict[str | None, list[list[DateRule]]]
"""For each family of targets, the rules that each file allows."""


class InferredColumns(NamedTuple):
    """`specs` are the config's `columns`, less their values. The rest is what their formulas need to know of targets.

    `attributes` are by family, and `ends` has the fixed date of each target, where they have one.
    """

    specs: dict[str, dict[str, Any]]
    attributes: dict[str, dict[str, str]]
    ends: dict[str, str]


def infer_columns(
    names: Sequence[str], files: Sequence[Evidence], roles: ColumnRoles, remarks: Remarks
) -> InferredColumns:
    columns = InferredColumns(specs={}, attributes={}, ends={})
    for name in names:
        columns.specs[name] = {"type": _type_of(name, files)}
        if part := _part_of_the_path(name, files, but_the_round=_start(columns) != "round"):
            columns.specs[name]["equals"] = part
    for name, spec in columns.specs.items():
        if formula := spec.get("equals") or _formula(name, files, roles, columns):
            spec["equals"] = formula
            remarks.guesses.append(f"{name} is {formula}.")
        elif spec["type"] == "date" and _follows_something(name, files):
            spec["derived"] = True
            remarks.doubts.append(f"{name} follows from other columns, but is not checked until it has an `equals`.")
        elif name in roles.sides:
            remarks.doubts.append(f"{name} follows from {roles.id}, and no file will pass until it has an `equals`.")
    return columns


def _start(columns: InferredColumns) -> str:
    """What formulas call the round: its column, if it has one."""
    return next((reference(name) for name, spec in columns.specs.items() if spec.get("equals") == "round"), "round")


def _formula(name: str, files: Sequence[Evidence], roles: ColumnRoles, columns: InferredColumns) -> str | None:
    type = columns.specs[name]["type"]
    if name in roles.sides:
        return side_formula(name, files, roles, columns.attributes, is_text=type == "text")
    if type == "date":
        return _stepped_date(name, files, roles, columns) or _date_of_the_target(name, files, roles, columns)
    return None


def _nearly_all(files: Sequence[Evidence], test: Callable[[Evidence], object]) -> bool:
    return is_rare(sum(not test(file) for file in files), len(files))


def _type_of(name: str, files: Sequence[Evidence]) -> ColumnType:
    """Dates, if most files have them. Otherwise the widest type that more than a rare file needs."""
    counts = Counter(file.types[name] for file in files if name in file.types)
    if counts["date"] * 2 > counts.total():
        return "date"
    types = {type for type, count in counts.items() if not is_rare(count, counts.total())}
    if types == {"integer", "number"}:
        return "number"
    return types.pop() if len(types) == 1 else "text"


def _part_of_the_path(name: str, files: Sequence[Evidence], *, but_the_round: bool) -> str | None:
    """What of its path most files hold throughout the column."""
    votes = Counter(
        part for file in files for part, text in _said_by(file.submission).items() if file.cells(name) == {text}
    )
    if but_the_round:
        del votes["round"]
    return next((part for part, count in votes.most_common(1) if count * 2 > len(files)), None)


def _said_by(file: Submission) -> dict[str, str]:
    return {"round": file.round, "model.id": file.model, **dict(file.series)}


def _stepped_date(name: str, files: Sequence[Evidence], roles: ColumnRoles, columns: InferredColumns) -> str | None:
    """One rule for all targets, or else one for each unit of time that their numbers count in."""
    shown: _RulesShown = defaultdict(list)
    for file in files:
        for family, by_column in file.rules.items():
            if file.values[family][name] != (None,):
                shown[family].append(by_column.get(name, []))
    if rule := _one_rule(shown, shown):
        return rule.formula(_start(columns))
    return _formula_by_unit(shown, roles.target, columns) if roles.target else None


def _one_rule(shown: _RulesShown, families: Collection[str | None]) -> DateRule | None:
    rule = _agreed([rules for family in families for rules in shown[family]])
    if rule and all(_is_borne_out(rule, shown[family]) for family in families):
        return rule
    return None


def _formula_by_unit(shown: _RulesShown, target: str, columns: InferredColumns) -> str | None:
    families_in: dict[str, list[str]] = {"days": [], "weeks": []}
    for family, options in shown.items():
        rule = _agreed(options)
        if rule is None or family is None:
            return None
        families_in[rule.unit].append(family)
    daily = _one_rule(shown, families_in["days"])
    weekly = _one_rule(shown, families_in["weeks"])
    if daily is None or weekly is None:
        return None
    for unit, families in families_in.items():
        for family in families:
            columns.attributes.setdefault(family, {})["unit"] = unit
    is_daily = f"{attribute_reference(target, 'unit')} == 'days'"
    return f"{daily.formula(_start(columns))} if {is_daily} else {weekly.formula(_start(columns))}"


def _agreed(options: Sequence[Sequence[DateRule]]) -> DateRule | None:
    """The plainest of the rules that most files allow, if nearly all do."""
    if not any(options):
        return None
    rule = commonest(rule for rules in options for rule in rules)
    return rule if _is_borne_out(rule, options) else None


def _is_borne_out(rule: DateRule, options: Sequence[Sequence[DateRule]]) -> bool:
    return is_rare(sum(rule not in rules for rules in options), len(options))


def _date_of_the_target(
    name: str, files: Sequence[Evidence], roles: ColumnRoles, columns: InferredColumns
) -> str | None:
    """Where several rounds show that each target has one date, whatever the round."""
    seen = defaultdict(list)
    for file in files:
        for target, date in file.by_target.get(name, {}).items():
            seen[target].append(date)
    ends = {target: date for target, dates in seen.items() if target and (date := commonest(dates))}
    agree = _nearly_all(files, lambda file: name in file.by_target and file.by_target[name].items() <= ends.items())
    if not (agree and roles.target and len({file.submission.round for file in files}) > 1) or columns.ends:
        return None
    columns.ends.update(ends)
    return attribute_reference(roles.target, "ends")


def _follows_something(name: str, files: Sequence[Evidence]) -> bool:
    def follows(file: Evidence) -> bool:
        has_a_rule = any(by_column.get(name) for by_column in file.rules.values())
        return len(file.cells(name) - {None}) > 1 and (has_a_rule or name in file.by_target)

    return sum(map(follows, files)) * 2 > len(files)
