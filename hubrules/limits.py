"""How much input we take before refusing it. The config schema describes each limit."""

import os
from collections.abc import Mapping

from attrs import fields_dict, frozen

from hubrules.errors import HubrulesError, Unreadable

VARIABLE = "HUBRULES_LIMITS"
SETS_IN_ALL = 10  # A whole config may hold this many times the limit for one set.
_MOST_DIGITS = 18  # So that a limit fits in 64 bits.


@frozen
class Limits:
    """The most that is taken of each thing, by its name under "limits" in a config."""

    bytes: int = 1 << 30
    rows: int = 20_000_000
    columns: int = 200
    cell_length: int = 10_000
    unpacked_bytes: int = 2 << 30
    document_bytes: int = 8 << 20
    nesting: int = 50
    aliases: int = 10_000
    expression_depth: int = 40
    set_size: int = 200_000

    def enforce(self, name: str, size: int, what: str, line: int | None = None, *, times: float = 1) -> None:
        """Refuse a `size` past `times` the named limit. `what` opens the message, as in "the file has 12 rows"."""
        most = int(getattr(self, name) * times)
        if size > most:
            raise Unreadable(
                f"{what}; the limit is {most:,}",
                f'If that is meant, raise "{name}" under "limits" in the hub\'s config, or set {VARIABLE}={name}=N.',
                line=line,
                code="file-too-large",
            )


def current_limits(configured: Mapping[str, int] | None = None) -> Limits:
    """The defaults, overridden by a hub's config, overridden by the environment."""
    from_config = {name: int(size) for name, size in (configured or {}).items()}
    return Limits(**(from_config | _from_environment()))


def _from_environment() -> dict[str, int]:
    """The limits that the variable sets, as in `rows=100,columns=20`."""
    sizes = {}
    for setting in os.environ.get(VARIABLE, "").split(","):
        if not setting:
            continue
        name, _, size = (part.strip() for part in setting.partition("="))
        is_number = size.isdecimal() and len(size) <= _MOST_DIGITS
        if name not in fields_dict(Limits) or not is_number:
            names = ", ".join(fields_dict(Limits))
            raise HubrulesError(f'{VARIABLE} has "{setting}". It takes NAME=NUMBER pairs, with commas; names: {names}')
        sizes[name] = int(size)
    return sizes
