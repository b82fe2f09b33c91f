"""What is known of each value in a set, such as a place's population, typed by what all the values' texts hold."""

from collections.abc import Iterable, Mapping

from hubrules.config.model import ValueSet
from hubrules.expressions.bind import Attribute
from hubrules.expressions.tree import KINDS, stored, written
from hubrules.scalars import NULLS, as_number, common_type


def attribute_from(texts: Mapping[str, str]) -> Attribute:
    """An attribute from its text for each value, of the narrowest kind that fits them all."""
    known = {value: text for value, text in texts.items() if text not in NULLS}
    distinct = list(set(known.values()))
    if distinct and all(text.upper() in ("TRUE", "FALSE") for text in distinct):
        return Attribute("boolean", {value: text.upper() == "TRUE" for value, text in known.items()})
    kind = "number" if all(map(_is_quantity, distinct)) else KINDS[common_type(distinct)]
    return Attribute(kind, {value: stored(text, kind) for value, text in known.items()})


def with_cells(attribute: Attribute, cells: Mapping[str, str]) -> Attribute:
    """The attribute with the cells that it was read from, if as they stand they are only text."""
    as_written = attribute_from(cells)
    if as_written.kind == "text" and attribute.kind != "text":
        return attribute._replace(cells=as_written.values)
    return attribute


def _is_quantity(text: str) -> bool:
    """Whether a text is a number, and not a code with a leading zero."""
    is_code = text.startswith("0") and len(text) > 1 and text.isdigit()
    return not is_code and as_number(text) is not None


def all_attributes(sets: Iterable[ValueSet]) -> dict[str, Attribute]:
    """The attributes of several sets together. Where two disagree on a value, the first holds."""
    by_name: dict[str, list[Attribute]] = {}
    for value_set in sets:
        for name, attribute in value_set.attributes.items():
            namesakes = by_name.setdefault(name, [])
            if not any(attribute is other for other in namesakes):
                namesakes.append(attribute)
    return {name: _merged(namesakes) for name, namesakes in by_name.items()}


def _merged(attributes: list[Attribute]) -> Attribute:
    if len(attributes) == 1:
        return attributes[0]
    merged = attribute_from(_texts_of(attributes))
    if all(attribute.cells is None for attribute in attributes):
        return merged
    cells = _texts_of([attribute.as_written for attribute in attributes])
    return attribute_from(cells) if merged.kind == "text" else with_cells(merged, cells)


def _texts_of(attributes: list[Attribute]) -> dict[str, str]:
    texts = {}
    for attribute in reversed(attributes):
        for value, known in attribute.values.items():
            texts[value] = written(known, attribute.kind) or ""
    return texts
