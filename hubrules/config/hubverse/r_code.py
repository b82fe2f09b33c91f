"""Read the arguments in `validations.yml`. R code among them is read where it is simple, and never run."""

import ast
import re
from typing import Any

from hubrules.wording import clipped

# Simple R is Python once argument names lose their quotes, and `package::` and the L of `7L` are dropped. Strings are
# matched too, so that nothing inside them changes.
_R_TOKENS = re.compile(r"""(?P<name>["'`]\w+["'`](?=\s*=))|"[^"\\]*"|'[^'\\]*'|(?P<drop>\w+::|(?<=[0-9])L\b)""")
_LONGEST_CODE = 5000
_DAYS_IN = {"days": 1, "weeks": 7}


class NotUnderstood(Exception):
    """A check in `validations.yml` cannot be restated. The message says why, and follows the check's name."""


class PeriodInDays(int):
    """A period, as `lubridate::days()` or `weeks()` gives."""


def argument_value(value: Any) -> Any:
    """A YAML value, with what each `!expr` in it stands for."""
    from hubrules.documents.yaml_file import Tagged

    if isinstance(value, dict):
        return {key: argument_value(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(argument_value, value))
    if isinstance(value, Tagged):
        return _code_value(value)
    return value


def _code_value(code: str) -> Any:
    python = _R_TOKENS.sub(_python_token, code)
    unread = NotUnderstood(f"has R code that hubrules does not read: {clipped(code)}")
    if "\\" in python or len(python) >= _LONGEST_CODE:
        raise unread
    try:
        return _tree_value(ast.parse(python.strip(), mode="eval").body)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise unread from error


def _python_token(match: re.Match[str]) -> str:
    if match["name"]:
        return match["name"][1:-1]
    if match["drop"]:
        return ""
    return match[0]


def _tree_value(tree: ast.expr) -> Any:
    """The value of a constant, a vector, a list or a period. Anything else raises `ValueError`."""
    match tree:
        case ast.Constant(str(value) | int(value) | float(value)):
            return value
        case ast.Name("NULL"):
            return None
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
            return -number
        case ast.Call(ast.Name("c" | "list"), args=items, keywords=[]):
            return list(map(_tree_value, items))
        case ast.Call(ast.Name("c" | "list"), args=[], keywords=named_items):
            return {str(item.arg): _tree_value(item.value) for item in named_items}
        case ast.Call(ast.Name("days" | "weeks" as unit), args=[], keywords=[]):
            return PeriodInDays(_DAYS_IN[unit])
        case ast.Call(ast.Name("days" | "weeks" as unit), args=[argument], keywords=[]):
            count = _tree_value(argument)
            if isinstance(count, int):
                return PeriodInDays(count * _DAYS_IN[unit])
    raise ValueError
