"""Expand the ways of writing a set of values: lists, ranges, recurrences, templates, tables and named sets."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from attrs import evolve

from hubrules.config.declarations import is_hubverse
from hubrules.config.draft import Draft, present
from hubrules.config.faults import BrokenSet
from hubrules.config.model import ValueSet
from hubrules.config.paths import PLACEHOLDER, part_names
from hubrules.config.sets.attributes import all_attributes, attribute_from
from hubrules.config.sets.ranges import range_set
from hubrules.config.sets.rounds import RoundSets, counts_from_round, varying_by_name, varying_by_parts, with_required
from hubrules.config.sets.tables import ValueTable, check_rows, read_value_table, table_set
from hubrules.documents.document import Place
from hubrules.errors import Unreadable
from hubrules.expressions.bind import Attribute
from hubrules.expressions.tree import KINDS, written
from hubrules.limits import SETS_IN_ALL
from hubrules.scalars import common_type, spell
from hubrules.wording import listed, quoted, suggestion

_FORMS = ("values", "from", "template", "table", "use")
_ONLY_VALUES_VARY = (
    "this set cannot depend on the round",
    'Only the "values" of a column or a task can. For other ids in some rounds, give those rounds a task of their own.',
)


class SetBuilder:
    """Expands the sets of one config, within its limits.

    `specs` are the named sets as they are written, and `named` those that something has used. `tables` has each table
    that was read, by the place of the set that names it.
    """

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.specs = present(draft.data.get("sets"))
        self.named: dict[str, ValueSet] = {}
        self.tables: dict[Place, ValueTable] = {}
        self._round_sets: RoundSets | None = None
        self._limits = draft.faults.limits
        self._values_made = 0
        self._names_under_way: list[str] = []
        self._read_for: dict[str, str] = {}  # For a named set whose table names no column, the one that was read.

    def take_rounds(self, rounds: list[str]) -> None:
        """Let the sets that are built from now on depend on these rounds."""
        aliases = [name for name, spec in self._columns.items() if spec.get("equals") == "round"]
        self._round_sets = RoundSets(rounds, aliases, self._limits.expression_depth)

    @property
    def _columns(self) -> dict[str, Any]:
        return present(self.draft.data.get("columns"))

    def _by_round(self, place: Place) -> RoundSets:
        if self._round_sets is None:
            raise BrokenSet(place, "the rounds themselves cannot depend on the round")
        return self._round_sets

    def build(self, spec: Any, place: Place, column: str) -> ValueSet | None:
        """The set; or None, and a fault, if it is broken. `column` names a table's column where the config does not."""
        built = self._sound(spec, place, column)
        if built is None:
            self.draft.faults.doubts.add(place)
        return built

    def _sound(self, spec: Any, place: Place, column: str) -> ValueSet | None:
        self._names_under_way.clear()
        try:
            built = self._expand(spec, place, column)
            if "values" not in place:
                _check_fixed(built, place)
        except BrokenSet as broken:
            self.draft.fault(broken.place, broken.message, broken.hint)
            return None
        except Unreadable as past_limit:
            self.draft.fault(place, past_limit.message, past_limit.hint)
            return None
        if not built.values:
            self.draft.fault(place, "this set has no values")
            return None
        return built

    def _reserve(self, size: int) -> None:
        """Count values that are about to be made, and raise if they pass a limit."""
        self._limits.enforce("set_size", size, f"this set has {min(size, 10**18):,} values")
        self._values_made += size
        in_all = "the config's sets have too many values in all"
        self._limits.enforce("set_size", self._values_made, in_all, times=SETS_IN_ALL)

    def _expand(self, spec: Any, place: Place, column: str) -> ValueSet:
        if isinstance(spec, dict):
            return self._refined(self._from_object(spec, place, column), spec, place, column)
        if isinstance(spec, list):
            return _without_repeats(self._from_list(spec, place, column), place)
        return ValueSet(values=(_spelt(spec),))

    def _from_list(self, items: list[Any], place: Place, column: str) -> ValueSet:
        if not any(isinstance(item, (dict, list)) for item in items):
            self._reserve(len(items))
            return ValueSet(values=tuple(map(_spelt, items)))
        parts = [self._expand(item, (*place, index), column) for index, item in enumerate(items)]
        self._reserve(sum(len(part.values) for part in parts))
        if any(part.variation for part in parts):
            return varying_by_parts(_joined(parts), parts)
        return _joined(parts)

    def _from_object(self, spec: dict[str, Any], place: Place, column: str) -> ValueSet:
        if len(spec.keys() & _FORMS) != 1:
            forms = listed([quoted(form) for form in _FORMS], "or")
            raise BrokenSet(place, f"a set has exactly one of {forms}")
        if "values" in spec:
            return self._expand(spec["values"], (*place, "values"), column)
        if "use" in spec:
            return self._from_name(spec["use"], (*place, "use"), column)
        if "table" in spec:
            if "column" not in spec:
                self._read_for |= dict.fromkeys(self._names_under_way, column)
            return self._from_table(spec["table"], spec.get("column", column), place, column)
        if "template" in spec:
            return _without_repeats(self._from_template(spec["template"], spec.get("with", {}), place), place)
        if counts_from_round(spec):
            return self._by_round(place).dates(spec, place, self._reserve)
        return _without_repeats(range_set(spec, place, self._reserve), place)

    def _from_name(self, name: str, place: Place, column: str) -> ValueSet:
        if name not in self.specs:
            if self.draft.faults.doubts.touch("sets", name):
                place = ("sets", name)  # Its own fault has been said.
            raise BrokenSet(place, f'there is no set named {quoted(name)} under "sets"', suggestion(name, self.specs))
        if name in self._names_under_way:
            raise BrokenSet(place, f"the set {quoted(name)} uses itself")
        if name not in self.named:
            self._names_under_way.append(name)
            depth = len(self._names_under_way)
            self._limits.enforce("nesting", depth, "named sets use one another too deeply", times=0.2)
            self.named[name] = self._expand(self.specs[name], ("sets", name), column)
            self._names_under_way.pop()
        elif self._read_for.get(name, column) != column and column in self.named[name].attributes:
            message = f"the set {quoted(name)} has its table's {self._read_for[name]}, here too, and not its {column}"
            self.draft.fault(place, message, 'Give the set a "column", or give each column its own set.', "warning")
        return self.named[name]

    def _from_table(self, name: str, key: str, place: Place, column: str) -> ValueSet:
        table = read_value_table(self.draft, name, key, place, column)
        self._reserve(len(table.values))
        check_rows(table, self.draft.faults)
        self.tables[place] = table
        return table_set(table)

    def _from_template(self, template: str, specs: dict[str, Any], place: Place) -> ValueSet:
        placeholders = set(part_names(template))
        names_the_round = "round" in placeholders and "round" not in specs
        if names_the_round:
            specs = {"round": list(self._by_round(place).rounds), **specs}
        if unmatched := placeholders.symmetric_difference(specs):
            message = f'{quoted(min(unmatched))} must be both in braces in the template and a key of "with"'
            raise BrokenSet(place, message)
        parts = {name: self._fixed(spec, (*place, "with", name), name).filled for name, spec in specs.items()}
        self._reserve(math.prod(map(len, parts.values())))
        values = _template_set(template, parts, by_round=names_the_round)
        if names_the_round:
            rounds = [round for round, *_ in itertools.product(*parts.values())]
            return varying_by_name(values, rounds, template)
        return values

    def _fixed(self, spec: Any, place: Place, column: str) -> ValueSet:
        """A set that must be the same in every round."""
        values = self._expand(spec, place, column)
        _check_fixed(values, place)
        return values

    def _when(self, base: ValueSet, source: str, place: Place, column: str) -> ValueSet:
        if column not in self._columns:
            raise BrokenSet(place, *_ONLY_VALUES_VARY)
        kind = KINDS[self._columns[column].get("type", "text")]
        return self._by_round(place).when(base, source, place, column, kind)

    def _refined(self, base: ValueSet, spec: dict[str, Any], place: Place, column: str) -> ValueSet:
        """A set with the keys applied that any form may have."""
        refined = base
        if attributes := spec.get("attributes"):
            refined = _with_attributes(refined, attributes)
        for name, wanted in spec.get("where", {}).items():
            refined = self._filtered(refined, name, wanted, (*place, "where", name))
        if "when" in spec:
            refined = self._when(refined, spec["when"], (*place, "when"), column)
        if "required" in spec:
            needed = self._required(refined, spec["required"], (*place, "required"), column)
            refined = with_required(refined, needed)
        if spellings := spec.get("spellings"):
            refined = _with_spellings(refined, spellings, (*place, "spellings"))
        return refined

    def _filtered(self, base: ValueSet, name: str, wanted_spec: Any, place: Place) -> ValueSet:
        """The part of a set whose attribute `name` is one of those wanted."""
        if name not in base.attributes:
            raise BrokenSet(place, f"this set has no attribute {quoted(name)}", suggestion(name, base.attributes))
        attribute = base.attributes[name]
        wanted = self._fixed(wanted_spec, place, name).members
        if attribute.cells and not wanted.isdisjoint(set(attribute.cells.values()) - _texts(attribute)):
            attribute = attribute.as_written
        texts = {value: written(attribute.values.get(value), attribute.kind) for value in base.filled}
        if unmatched := wanted.difference(texts.values()):
            first = min(unmatched, key=str)
            hint = suggestion(first, set(filter(None, texts.values())))
            raise BrokenSet(place, f"no value has {name} {quoted(first)}", hint)
        return base.only({value for value, text in texts.items() if text in wanted})

    def _required(self, base: ValueSet, spec: Any, place: Place, column: str) -> ValueSet:
        """The values that must be sent: all, none, or a set of them.

        A `when` with no values of its own picks from all. Only hubverse's verdicts can require the empty cell.
        """
        everything = ValueSet(values=tuple(base.filled), attributes=base.attributes)
        if spec is True:
            return everything
        if spec is False:
            return ValueSet()
        if isinstance(spec, dict) and "when" in spec:
            rest = {key: value for key, value in spec.items() if key != "when"}
            offered = self._required(base, rest or True, place, column)
            described = evolve(offered, attributes={**offered.attributes, **base.attributes})
            return self._when(described, spec["when"], (*place, "when"), column)
        required = self._expand(spec, place, column)
        _check_members(required.filled, base, place)
        if None in required.members and not is_hubverse(self.draft.data):
            hint = "To require rows with an empty cell, give them a task of their own."
            self.draft.fault(place, "the empty cell cannot be required, so this null is passed over", hint, "warning")
            return required.only(set(required.filled))
        return required.only(base.members)


def _check_fixed(values: ValueSet, place: Place) -> None:
    if values.variation:
        raise BrokenSet(place, *_ONLY_VALUES_VARY)


def _texts(attribute: Attribute) -> set[str | None]:
    return {written(value, attribute.kind) for value in attribute.values.values()}


def _spelt(value: object) -> str | None:
    return None if value is None else spell(value)


def _without_repeats(value_set: ValueSet, place: Place) -> ValueSet:
    """The set as it is. It is broken if it has a value twice."""
    if len(value_set.members) < len(value_set.values):
        commonest, _ = Counter(value_set.values).most_common(1)[0]
        raise BrokenSet(place, f"{quoted(commonest)} is in this set twice")
    return value_set


def _joined(parts: list[ValueSet]) -> ValueSet:
    return ValueSet(
        values=tuple(value for part in parts for value in part.values),
        required=tuple(value for part in parts for value in part.required),
        spellings={other: value for part in parts for other, value in part.spellings.items()},
        attributes=all_attributes(parts),
        families={value: family for part in parts for value, family in part.families.items()},
    )


def _template_set(template: str, parts: dict[str, list[str]], *, by_round: bool) -> ValueSet:
    """The template filled with every choice of its parts. Each part is an attribute of the values too."""

    def filled(choice: dict[str, str]) -> str:
        return re.sub(PLACEHOLDER, lambda match: choice[match[1]], template)

    choices = [dict(zip(parts, chosen, strict=True)) for chosen in itertools.product(*parts.values())]
    values = tuple(map(filled, choices))
    choice_of = dict(zip(values, choices, strict=True))
    attributes = {name: attribute_from({value: choice[name] for value, choice in choice_of.items()}) for name in parts}
    any_number = {name: name.upper() for name, options in parts.items() if common_type(options) == "integer"}
    if by_round:
        any_number["round"] = "ROUND"
    families = {value: filled(choice | any_number) for value, choice in choice_of.items()}
    return ValueSet(values=values, attributes=attributes, families=families)


def _with_attributes(base: ValueSet, constants: dict[str, Any]) -> ValueSet:
    """The set with more attributes, each the same for all its values."""
    attributes = dict(base.attributes)
    for name, constant in constants.items():
        attributes[name] = attribute_from(dict.fromkeys(base.filled, _spelt(constant) or ""))
    return evolve(base, attributes=attributes)


def _with_spellings(base: ValueSet, spec: dict[str, Any], place: Place) -> ValueSet:
    spellings = {other: spell(value) for other, value in spec.items()}
    _check_members(spellings.values(), base, place)
    for other in spellings:
        if other in base.members:
            raise BrokenSet((*place, other), f"{quoted(other)} is both a value and a spelling of one")
    return evolve(base, spellings={**base.spellings, **spellings})


def _check_members(values: Iterable[str], value_set: ValueSet, place: Place) -> None:
    for value in values:
        if value not in value_set.members:
            hint = suggestion(value, value_set.filled)
            raise BrokenSet(place, f"{quoted(value)} is not one of this set's values", hint)
