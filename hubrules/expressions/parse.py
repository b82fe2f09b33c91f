"""Parse an expression's syntax, which is a small part of Python's."""

import ast
import re
import warnings

from hubrules.expressions.tree import ExpressionError
from hubrules.scalars import DATE_PATTERN

LONGEST = 5000

_UNQUOTED_DATE = rf"\b{DATE_PATTERN}\b(?!['\"])"
_UNQUOTED_CODE = r"(?<![.'\"\w-])0[0-9]"
# Habits from other languages, each with its cure. The first that is found is given.
_HINTS = {
    r"&&|(?<!&)&(?!&)": 'Write "and".',
    r"\|": 'Write "or".',
    r"(?<![=!<>])=(?!=)": 'Compare with "==".',
    r"!(?!=)": 'Write "not".',
    r"%in%": 'Write "in", as in: horizon in (1, 2).',
    r"\^": 'Write "**" for a power.',
    r"\bis\.(na|null)\(": 'Write "is None", as in: horizon is None.',
    f"{_UNQUOTED_DATE}|{_UNQUOTED_CODE}": "Put dates and codes in quotes.",
}
# A doubled brace, an {expression}, plain text, or a brace on its own.
_TEMPLATE_TOKEN = r"\{\{|\}\}|\{(?P<expression>[^{}]*)\}|[^{}]+|."


def normal(source: str) -> str:
    """The source as one line, with no space around it."""
    return re.sub(r"[\r\n\f]", " ", source).strip()


def parse(source: str, depth: int) -> ast.expr:
    """Python's syntax tree of `source`, which `normal` has been through. It may be nested `depth` deep."""
    if len(source) > LONGEST:
        raise ExpressionError(f"the expression has {len(source):,} characters; the limit is {LONGEST:,}")
    too_deep = ExpressionError(f"the expression is nested too deeply; the limit is {depth}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(source, mode="eval").body
    except SyntaxError as error:
        if "nested" in error.msg:
            raise too_deep from error
        raise _syntax_fault(error, source) from error
    except (RecursionError, MemoryError) as error:
        raise too_deep from error
    except ValueError as error:
        raise ExpressionError("the expression holds a character that cannot be read") from error
    if _is_deeper_than(tree, depth):
        raise too_deep
    return tree


def _syntax_fault(error: SyntaxError, source: str) -> ExpressionError:
    """A fault at the character that Python points at, or at the last if it points at none."""
    column = min(error.offset or len(source), len(source))
    start = max(column - 1, 0)
    return ExpressionError("this is not a valid expression", start, start + 1, syntax_hint(source))


def _is_deeper_than(tree: ast.expr, depth: int) -> bool:
    level: list[ast.AST] = [tree]
    for _ in range(depth + 1):
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    return bool(level)


def syntax_hint(source: str) -> str | None:
    """The cure for a habit from another language, if `source` shows one."""
    for pattern, hint in _HINTS.items():
        if re.search(pattern, source):
            return hint
    return None


def split_template(template: str) -> list[str]:
    """Text and `{expressions}` by turns, starting with text. Doubled braces stand for braces."""
    parts = [""]
    for match in re.finditer(_TEMPLATE_TOKEN, template, re.DOTALL):
        token = match[0]
        if match["expression"] is not None:
            parts += [match["expression"], ""]
        elif token in ("{", "}"):
            raise ExpressionError("this brace has no partner", match.start(), match.end(), "Double it to show it.")
        elif token in ("{{", "}}"):
            parts[-1] += token[0]
        else:
            parts[-1] += token
    return parts
