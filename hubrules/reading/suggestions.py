"""What to offer in place of a value that the hub does not have."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from hubrules.config.model import Hub, Output, RoundGroup, Task
from hubrules.documents.source import DISK
from hubrules.documents.table_file import read_table
from hubrules.errors import Unreadable
from hubrules.kernels import Array, Categorical
from hubrules.reading.vocabulary import folded, vocabularies
from hubrules.scalars import NULLS
from hubrules.wording import quoted

_AUXILIARY_FOLDER = "auxiliary-data"


class Offer(NamedTuple):
    """The values that would do in one row. `scope` says of what they are, if they are not all the column's."""

    values: list[str]
    scope: str = ""


class Suggestions(NamedTuple):
    """Suggestions for one column of a file. Its cells are `written` as they were saved, with dates in `date_orders`."""

    hub: Hub
    group: RoundGroup
    written: Mapping[str, Categorical]
    column: str
    date_orders: tuple[str, ...]
    rows: Array | None = None  # The rows that are being judged, if not all.

    def offer(self, row: int) -> Offer:
        """The values of the tasks that the rest of the row fits best. Any target would do, as it picks the task."""
        everything = vocabularies(self.hub, self.group)[self.column].values
        if self.column in (*self.hub.target_columns, *self.hub.output_columns.sample):
            return Offer(everything)
        if self.rows is not None:
            row = self.rows[row].as_py()
        left_out = (self.column, *self.hub.output_columns.sample)
        others = {name: cells.at(row) for name, cells in self.written.items() if name not in left_out}
        fits = {(task, out): self._fit(task, out, others) for task in self.group.tasks for out in task.outputs}
        best = max(fits.values())
        fitting = {value for pair, fit in fits.items() if fit == best for value in self._values(*pair)}
        if not fitting or len(fitting) == len(everything):
            return Offer(everything)
        return Offer([value for value in everything if value in fitting], self._scope(others))

    def code_for(self, name: str, options: list[str]) -> str | None:
        """The one of `options` that a table of the hub calls `name`, as a table of places has names for its codes."""
        wanted = folded(name)
        codes = {code for code, text in self._names() if folded(text) == wanted}.intersection(options)
        return codes.pop() if len(codes) == 1 else None

    def _fit(self, task: Task, output: Output, cells: Mapping[str, str | None]) -> tuple[int, int]:
        """How many of the cells that name the target, and then how many of all the cells, this output takes."""
        taken = {name for name, text in cells.items() if self._takes(task, output, name, text)}
        return len(taken.intersection(self.hub.target_columns)), len(taken)

    def _takes(self, task: Task, output: Output, name: str, text: str | None) -> bool:
        value = None if text in NULLS else text
        if name == self.hub.output_columns.type:
            return value == output.word
        allowed = output.ids if name == self.hub.output_columns.id else self.group.allowed(task, name)
        return value is not None if allowed is None else value in allowed.members

    def _values(self, task: Task, output: Output) -> list[str]:
        if self.column == self.hub.output_columns.type:
            return [other.word for other in task.outputs]
        allowed = output.ids if self.column == self.hub.output_columns.id else self.group.allowed(task, self.column)
        return allowed.filled if allowed else []

    def _scope(self, cells: Mapping[str, str | None]) -> str:
        names = list(self.hub.target_columns)
        if self.column == self.hub.output_columns.id:
            names.append(self.hub.output_columns.type)
        known = vocabularies(self.hub, self.group)
        said = [f"{name} {quoted(cells[name])}" for name in names if name in cells and cells[name] in known[name].exact]
        return f" for {', '.join(said)}" if said else " in such a row"

    def _names(self) -> Iterator[tuple[str, str]]:
        """Each value of the column with each text that the hub has about it."""
        about = self.hub.scope.names.get(self.column)
        if about and about.attributes:
            for attribute in about.attributes.values():
                if attribute.kind == "text":
                    yield from attribute.values.items()
        yield from self._auxiliary_names()

    def _auxiliary_names(self) -> Iterator[tuple[str, str]]:
        """Hubs keep tables such as `auxiliary-data/places.csv` for people. They serve for hints, and decide nothing."""
        if self.hub.root is None:
            return
        for path in sorted((self.hub.root / _AUXILIARY_FOLDER).glob("*.csv")):
            if not path.name.startswith(self.column) or path.is_symlink():
                continue
            with suppress(Unreadable):
                columns = read_table(path, self.column, DISK, self.hub.limits).columns
                for cells in columns.values():
                    yield from zip(columns.get(self.column, ()), cells, strict=False)
