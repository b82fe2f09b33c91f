"""How a message names a forecast's row."""

from collections.abc import Iterable

from hubrules.reading.forecast import Forecast
from hubrules.wording import clipped


def cells_in_words(forecast: Forecast, row: int, columns: Iterable[str]) -> str:
    """A row's cells, as in "location 12, horizon 1". Empty and faulty ones are left out."""
    absent = forecast.hub.output_columns.absent
    values = {name: forecast.cells[name].at(row) for name in columns if name not in absent}
    return ", ".join(f"{name} {clipped(value)}" for name, value in values.items() if isinstance(value, str))


def aside(text: str) -> str:
    """The text in brackets after a space, or nothing if it is empty."""
    return f" ({text})" if text else ""


def unit_aside(forecast: Forecast, row: int) -> str:
    """A row's forecast unit, as in " (location 12, horizon 1)"."""
    return aside(cells_in_words(forecast, row, forecast.group.unit_columns))
