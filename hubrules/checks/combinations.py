"""The check on cells that are each allowed, but not together."""

from collections.abc import Iterator

from hubrules.checks.prepared import PreparedForecast
from hubrules.reading.sheet import Fault
from hubrules.wording import listed, quoted, quoted_list


def bad_combinations(prepared: PreparedForecast) -> Iterator[Fault]:
    """No task and output type takes all of a row's cells."""
    for clash in prepared.clashes:
        others = listed([f"{name} {quoted(value)}" for name, value in clash.beside.items()]) or "this round"
        if clash.value is None and not clash.beside:
            message = f"{clash.column} is empty, and needs a value"
        elif clash.value is None:
            message = f"{clash.column} is empty, and needs a value with {others}"
        else:
            message = f"{clash.column} {quoted(clash.value)} does not go with {others}"
        yield Fault(clash.code, message, hint=_hint(clash.options), rows=clash.rows, column=clash.column)


def _hint(options: list[str | None]) -> str | None:
    if not options:
        return None
    if options == [None]:
        return "There it must be empty or NA."
    return f"There it takes {quoted_list(options, 'or')}."
