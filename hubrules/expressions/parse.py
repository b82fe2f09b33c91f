"""Parse an expression's syntax, which is a small part of Python's."""

from __future__ import annotations

import ast
import re
import warnings

from hubrules.expressions.tree import ExpressionError

LONGEST = 5000
_HINTS = (
    (r"&&|(?<!&)&(?!&)", 'Write "and".'),
    (r"\|", 'Write "or".'),
    (r"(?<![=!<>])=(?!=)", 'Compare with "==".'),
    (r"!(?!=)", 'Write "not".'),
    (r"%in%", 'Write "in", as in: horizon in (1, 2).'),
    (r"\b[0-9]{4}-[0-9]{2}-[0-9]{2}\b(?!['\"])|(?<![.'\"\w-])0[0-9]", "Put dates and codes in quotes."),
)


def parse(source: str, depth: int) -> ast.expr:
    """`source` is one line with no space before it, as `normal` makes it."""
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
        start = max(min((error.offset or len(source)), len(source)) - 1, 0)
        raise ExpressionError("this is not a valid expression", start, start + 1, syntax_hint(source)) from error
    except (RecursionError, MemoryError) as error:
        raise too_deep from error
    except ValueError as error:
        raise ExpressionError("the expression holds a character that cannot be read") from error
    level: list[ast.AST] = [tree]
    for _ in range(depth + 1):
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise too_deep
    return tree


def normal(source: str) -> str:
    return re.sub(r"[\r\n\f]", " ", source).strip()


def syntax_hint(source: str) -> str | None:
    return next((hint for pattern, hint in _HINTS if re.search(pattern, source)), None)


def split_template(template: str) -> list[str]:
    """Text and `{expressions}` by turns, starting with text. Doubled braces stand for braces."""
    parts = [""]
    for match in re.finditer(r"\{\{|\}\}|\{([^{}]*)\}|[^{}]+|.", template, re.DOTALL):
        if match[1] is not None:
            parts += [match[1], ""]
        elif match[0] in ("{", "}"):
            raise ExpressionError("this brace has no partner", match.start(), match.end(), "Double it to show it.")
        else:
            parts[-1] += match[0][0] if match[0] in ("{{", "}}") else match[0]
    return parts
