"""Match the kinds of an operation's arguments with its signature, and say why they do not fit."""

from collections.abc import Sequence
from typing import cast

from hubrules.expressions.signatures import FUNCTIONS, OPERATORS, Signature
from hubrules.expressions.tree import KIND_WORDS, Kind, Node
from hubrules.wording import listed, quoted

# The marks in a signature's forms.
_ANY = "T"
_ANY_ORDERED = "O"
_MORE = "..."

_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


def _signature(op: str) -> Signature:
    return OPERATORS[op] if op in OPERATORS else FUNCTIONS[op]


def wants_dates(op: str, args: Sequence[Node]) -> bool:
    """Whether quoted text among the arguments stands for a date: it is beside one, or `op` takes one first."""
    beside_date = any(arg.kind == "date" for arg in args)
    return beside_date or any(form.startswith("date") for form in _signature(op).forms)


def fit(op: str, args: Sequence[Node], text: str) -> Node | None:
    """The node for `op` on `args`, by the first of its forms that they fit. A None takes the kind that is wanted."""
    for form in _signature(op).forms:
        kinds = _kinds_in(form, args)
        if kinds is None:
            continue
        *wanted, result = kinds
        pairs = list(zip(args, wanted, strict=True))
        if all(arg.kind in (kind, "null") for arg, kind in pairs):
            typed_args = tuple(arg._replace(kind=kind) for arg, kind in pairs)
            return Node(op=op, kind=result, text=text, args=typed_args)
    return None


def _kinds_in(form: str, args: Sequence[Node]) -> list[Kind] | None:
    """The kind that `form` wants for each of `args`, and then its result's. None if it cannot be applied to them."""
    *wanted, _arrow, result = form.split()
    if _MORE in wanted:
        wanted.remove(_MORE)
        while len(wanted) < len(args):
            wanted.append(wanted[-1])
    if len(wanted) != len(args):
        return None

    words = [*wanted, result]
    if _ANY in wanted or _ANY_ORDERED in wanted:
        chosen = _chosen_kind(wanted, args)
        if chosen is None:
            return None
        words = [chosen if word in (_ANY, _ANY_ORDERED) else word for word in words]
    return cast(list[Kind], words)


def _chosen_kind(wanted: Sequence[str], args: Sequence[Node]) -> Kind | None:
    """The kind that a form's `T` or `O` stands for: that of the first such argument that is not None."""
    for word, arg in zip(wanted, args, strict=True):
        if word == _ANY_ORDERED and arg.kind == "boolean":
            return None
        if word in (_ANY, _ANY_ORDERED) and arg.kind != "null":
            return arg.kind
    return None


def misfit_message(op: str, args: Sequence[Node]) -> str:
    """What is wrong, as in: "+" cannot take a date and a number."""
    if op in FUNCTIONS:
        label = f"{op}()"
    elif op == "negate":
        label = '"-"'
    else:
        label = f'"{op}"'
    given = listed([KIND_WORDS[arg.kind] for arg in args]) or "nothing"
    return f"{label} cannot take {given}"


def misfit_hint(op: str, args: Sequence[Node]) -> str | None:
    """The cure for a usual slip; failing that, how the function is called."""
    if hint := _dates_in_another_form(op, args) or _usual_slip(op, args):
        return hint
    if usage := _signature(op).usage:
        return f"As in: {usage}"
    return None


def _dates_in_another_form(op: str, args: Sequence[Node]) -> str | None:
    """A hint for a table's column that is compared with a date, and was not read as dates."""
    if op not in _COMPARISONS or all(arg.kind != "date" for arg in args):
        return None
    for arg in args:
        if arg.op == "attribute" and arg.kind != "date":
            return f"{arg.text} is {KIND_WORDS[arg.kind]}. If it is meant as dates, write each as YYYY-MM-DD."
    return None


def _usual_slip(op: str, args: Sequence[Node]) -> str | None:
    kinds = {arg.kind for arg in args}
    if kinds == {"date", "number"}:
        return "Add days(n) or weeks(n) to a date, and put a date in quotes."
    if op in ("min", "max") and len(args) > 1:
        return "For the smaller or larger of two values, use least() or greatest()."
    if kinds != {"text", "number"}:
        return None
    for arg in args:
        if arg.op == "attribute" and arg.kind == "text":
            return _why_it_is_text(arg)
    return "Put codes in quotes, or use number() on text."


def _why_it_is_text(attribute: Node) -> str | None:
    """A hint that shows the first cell of an attribute that keeps it from being a number."""
    not_numbers = (cell for cell in attribute.value.values() if not cell.replace(".", "", 1).isdigit())
    if cell := next(not_numbers, None):
        return f"{attribute.text} is text, as its table holds {quoted(cell)}."
    return None
