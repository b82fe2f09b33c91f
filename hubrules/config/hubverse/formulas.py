"""Write a hub's names into the expressions of a native config."""

import keyword


def reference(column: str) -> str:
    """A column's name as an expression."""
    if column.isascii() and column.isidentifier() and not keyword.iskeyword(column):
        return column
    return f"column({column!r})"


def attribute_reference(column: str, attribute: str) -> str:
    """An attribute of a column's values as an expression."""
    if reference(attribute) == attribute:
        return f"{reference(column)}.{attribute}"
    return f"{reference(column)}[{attribute!r}]"


def shown(expression: str) -> str:
    """The part of a rule's message that shows an expression's value."""
    return "{" + expression + "}"


def verbatim(text: str) -> str:
    """The part of a rule's message that shows a text as it is."""
    return text.replace("{", "{{").replace("}", "}}")
