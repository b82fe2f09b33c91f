"""Infer the formula of a column that follows from the id, as a bin's end does from its start."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hubrules.authoring.infer.evidence import Evidence
from hubrules.authoring.infer.remarks import commonest
from hubrules.authoring.infer.roles import ColumnRoles
from hubrules.config.hubverse.formulas import attribute_reference, reference
from hubrules.scalars import as_number, common_type, spell, tidy

_MOST_EXCEPTIONS = 4


def side_formula(
    name: str, files: Sequence[Evidence], roles: ColumnRoles, attributes: dict[str, dict[str, str]], *, is_text: bool
) -> str | None:
    """The id plus a width, but for a few ids. If targets differ in width, that is added to their `attributes`."""
    cells = _cell_of_each_id(name, files)
    widths = {family: commonest(map(_width, by_id, by_id.values())) for family, by_id in cells.items()}
    if not widths or None in widths.values():
        return None
    ids_are_text = common_type([id for by_id in cells.values() for id in by_id]) == "text"
    one_width = len(set(widths.values())) == 1
    terms = _Terms(
        id=reference(str(roles.id)),
        ids_are_text=ids_are_text,
        cells_are_text=is_text,
        own_width=None if one_width else attribute_reference(str(roles.target), "width"),
    )
    exceptions = list(dict.fromkeys(_exceptions(cells, widths, terms)))
    if len(exceptions) > _MOST_EXCEPTIONS:
        return None
    if terms.own_width:
        for family, width in widths.items():
            attributes.setdefault(str(family), {})["width"] = spell(width)
    return " else ".join([*exceptions, terms.usual(next(iter(widths.values())))])


class _Terms(NamedTuple):
    """How the formula spells things. `own_width` is the target's attribute, where targets differ in width."""

    id: str
    ids_are_text: bool
    cells_are_text: bool
    own_width: str | None

    def usual(self, width: float | None) -> str:
        start = f"number({self.id})" if self.ids_are_text else self.id
        end = f"{start} + {self.own_width or spell(width)}"
        return f"text({end})" if self.cells_are_text else f"round({end}, 10)"

    def exception(self, id: str, cell: str, width: float | None) -> str:
        test = f"{self.id} == {repr(id) if self.ids_are_text else id}"
        if self.own_width:
            test += f" and {self.own_width} == {spell(width)}"
        return f"{repr(cell) if self.cells_are_text else cell} if {test}"


def _exceptions(
    cells: dict[str | None, dict[str, str]], widths: dict[str | None, float | None], terms: _Terms
) -> Iterator[str]:
    for family, by_id in cells.items():
        for id, cell in by_id.items():
            if _width(id, cell) != widths[family]:
                yield terms.exception(id, cell, widths[family])


def _cell_of_each_id(name: str, files: Sequence[Evidence]) -> dict[str | None, dict[str, str]]:
    """By family, what most files have beside each id."""
    seen: dict[str | None, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for file in files:
        for family, by_column in file.beside_ids.items():
            for id, cell in by_column[name].items():
                seen[family][id].append(cell)
    return {family: {id: commonest(cells) for id, cells in by_id.items()} for family, by_id in seen.items()}


def _width(id: str, cell: str) -> float | None:
    start, end = as_number(id), as_number(cell)
    if start is None or end is None:
        return None
    return tidy(round(end - start, 10))
