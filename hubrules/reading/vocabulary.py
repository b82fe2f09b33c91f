"""What a column may hold in a round, and what a cell that it may not hold was meant to be."""

import enum
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

import pyarrow as pa

from hubrules.config.model import Hub, RoundGroup, ValueSet
from hubrules.config.scopes import sample_id_type
from hubrules.documents.dates import possible_dates
from hubrules.documents.numbers import Marks, possible_numbers
from hubrules.reading.causes import CellCause
from hubrules.scalars import NULLS, OTHER_NULLS, ColumnType, as_date, as_number, is_of_type, spell, tidy

_INVISIBLE = " \t\r\n\u00a0\u200b\u202f\ufeff"
# What is left of a code such as "007" once a tool has taken it for a number: "7", "7.0".
_CODE_AS_NUMBER = re.compile(r"(?P<digits>[0-9]+)(\.0+)?")


class Bad(enum.Enum):
    """The type of `BAD`."""

    BAD = enum.auto()


BAD = Bad.BAD
"""Stands for a cell that has a finding, so that later checks pass over it."""


class Notation(NamedTuple):
    """How one file writes nulls, numbers and dates. It is settled for the whole file, before any cell is read.

    Attributes:
        typed: Whether the file has real nulls, as Parquet has. Then "" and "NA" are text, and do not stand for null.
        decimal_commas: Whether "1,5" is one and a half.
        marks: What the mark in "1.200" or "1,200" stands for in the column that is being read.
        stored: Whether that column is stored with a type other than text, so that its spelling is not the file's.
        date_orders: Those of `dates.ORDERS` that the file may be using. With several, "4/5/31" may be ambiguous.
    """

    typed: bool = False
    decimal_commas: bool = False
    marks: Marks = Marks()
    stored: bool = False
    date_orders: tuple[str, ...] = ()


class CellReading(NamedTuple):
    """What one cell's text was taken to mean.

    In a column of the codes "007" and "120", the cell " 7" has the value and text "007", for the causes `SPACES` and
    `LOST_ZEROS`. The cell "8" has the value `BAD` and the text "8", for the cause `UNKNOWN`.

    Attributes:
        value: What the checks see: the hub's own spelling, None for null, or `BAD` if we cannot tell what was meant.
        text: What `fix` writes: the value, or for `BAD` the best spelling that we have.
        causes: What is wrong with the cell, if anything.
    """

    value: str | Bad | None
    text: str | None
    causes: tuple[CellCause, ...] = ()


def _understood(value: str | None, *causes: CellCause) -> CellReading:
    return CellReading(value=value, text=value, causes=causes)


def _refused(text: str | None, *causes: CellCause) -> CellReading:
    return CellReading(value=BAD, text=text, causes=causes)


class Vocabulary:
    """The values that a column may hold, which are those of any of `sets`. A set of None allows every value.

    Attributes:
        values: The listed values, without null.
        required: The values that some task requires.
        exact: The value for each spelling that is right.
        open: Whether the column takes any other value of its type too.
        round: The round whose values these are, where they depend on it. Then `of_any_round` has those of all.
        nullable: Whether a cell may be null.
        as_text: Whether the hub matches numbers as text, so that "0.50" is not "0.5".
        lower_case: Whether the column is of booleans, and the hub's files have them only as "true" and "false".
    """

    def __init__(
        self, type: ColumnType, sets: Iterable[ValueSet | None], *, nullable: bool = False, as_text: bool = False
    ) -> None:
        distinct = list(dict.fromkeys(sets))
        listed = list(filter(None, distinct))
        self.type = type
        self.as_text = as_text
        self.lower_case = as_text and type == "boolean"
        self.open = None in distinct
        self.round: str | None = None
        self.of_any_round: frozenset[str | None] = frozenset()
        self.values = list(dict.fromkeys(value for value_set in listed for value in value_set.filled))
        self.required = list(dict.fromkeys(value for value_set in listed for value in value_set.required))
        self.nullable = nullable or any(None in value_set.members for value_set in listed)
        self.exact: dict[str, str] = {}
        for value_set in listed:
            self.exact.update(value_set.spellings)
        self.exact.update({value: value for value in self.values})

    @cached_property
    def has_dates(self) -> bool:
        """Whether the column is of dates, or is text with dates among its values."""
        if self.type == "text":
            return any(map(as_date, self.values))
        return self.type == "date"

    def spells_all(self, texts: Iterable[str | None]) -> bool:
        """Whether each text is a listed value, just as the hub spells it."""
        return not self.lower_case and self._listed.issuperset(texts)

    @cached_property
    def _listed(self) -> frozenset[str]:
        return frozenset(self.values)

    def read(self, text: str | None, notation: Notation, *, numeric: bool = False) -> CellReading:
        """What a cell means. With `numeric`, text that is a number matches by its value, as levels do."""
        if self.lower_case and text and text.upper() in ("TRUE", "FALSE"):
            return self._read_lower_case(text, notation)
        if text in self.exact:
            return _understood(self.exact[text])
        if text is None or (text in NULLS and not notation.typed):
            return self._read_null()
        trimmed = text.strip(_INVISIBLE)
        if trimmed != text:
            return _with_spaces(self.read(trimmed, notation, numeric=numeric))
        if self._is_word_for_null(text):
            return self._read_word_for_null(text)
        return (
            self._read_marked_number(text, notation, numeric=numeric)
            or self._read_date(text, notation)
            or self._read_number(text, numeric=numeric)
            or self._read_text(text)
        )

    def _read_lower_case(self, text: str, notation: Notation) -> CellReading:
        causes = () if text.islower() or notation.stored else (CellCause.BOOLEAN_SPELLING,)
        return self._look_up(text.upper(), *causes)._replace(text=text.lower())

    def _read_marked_number(self, text: str, notation: Notation, *, numeric: bool) -> CellReading | None:
        """The reading of a number with a decimal comma or thousands separators; None if the text is not one."""
        possible = possible_numbers(text, notation.marks)
        if self._takes_any_text or not possible or possible == [text]:
            return None
        as_decimal = text.replace(",", ".")
        if possible == [as_decimal] and not notation.decimal_commas:
            return None
        readings = []
        for number in possible:
            reading = self._read_number(number, numeric=numeric) or self._read_text(number)
            if number != as_decimal:
                reading = reading._replace(causes=(CellCause.THOUSANDS, *reading.causes))
            if reading.value is not BAD:
                readings.append(reading)
        if len(readings) > 1:
            return _refused(text, CellCause.TWO_NUMBERS)
        if readings:
            return readings[0]
        return self._read_text(possible[0] if len(possible) == 1 else text)

    def _read_null(self) -> CellReading:
        if self.nullable:
            return _understood(None)
        return _refused(None, CellCause.EMPTY)

    def _is_word_for_null(self, text: str) -> bool:
        """Whether the text stands for null, and could not be one of the column's values."""
        if text in NULLS:
            return True
        return text.lower() in OTHER_NULLS and not self._takes_any_text and folded(text) not in self._by_letters

    def _read_word_for_null(self, text: str) -> CellReading:
        if self.nullable:
            return _understood(None, CellCause.WORD_FOR_NULL)
        return _refused(text, CellCause.EMPTY)

    def _read_date(self, text: str, notation: Notation) -> CellReading | None:
        """The reading of a date in another form than YYYY-MM-DD; None if the text is not to be taken for one."""
        if not self.has_dates or as_date(text):
            return None
        dates = set(possible_dates(text, notation.date_orders))
        if self.type != "date" and not dates & self.exact.keys():
            return None
        if not dates:
            return _refused(text, CellCause.WRONG_TYPE)
        if len(dates) > 1:
            return _refused(text, CellCause.TWO_DATES)
        return self._look_up(dates.pop(), CellCause.DATE_FORM)

    def _read_number(self, text: str, *, numeric: bool) -> CellReading | None:
        """The reading of a number in another spelling than the hub's; None if the text is not to be taken for one."""
        number = as_number(text)
        if number is None:
            return None
        if self.type == "integer" and text == "-0" and not self.as_text:  # R writes it so.
            return self._look_up("0")
        if self.type == "integer" and not is_of_type(text, "integer") and is_of_type(spell(number), "integer"):
            return self._look_up(spell(number), CellCause.POINT_IN_INTEGER)
        if self.type == "number":
            spelling = spell(number) if self.open else text
            return self._read_listed_number(text, number) or self._look_up(spelling)
        if numeric:
            return self._read_listed_number(text, number) or self._read_code(text)
        return self._read_code(text)

    def _read_listed_number(self, text: str, number: float) -> CellReading | None:
        """The listed value that is the same number, if there is one."""
        value = self.exact.get(spell(number)) or self._by_number.get(tidy(number))
        if not value:
            return None
        if self.as_text and not _is_spelt_as_in_r(text, value):
            return _understood(value, CellCause.NUMBER_SPELLING)
        return _understood(value)

    def _read_code(self, text: str) -> CellReading | None:
        """The listed code, such as "007", that a tool has turned into this number, if there is just one."""
        if self.type != "text" or self.open:
            return None
        match = _CODE_AS_NUMBER.fullmatch(text)
        if not match:
            return None
        code = self._by_digits.get(match["digits"].lstrip("0"))
        if not code:
            return None
        if len(code) > len(match["digits"]):
            return _understood(code, CellCause.LOST_ZEROS)
        return _understood(code, CellCause.NUMBER_SPELLING)

    def _read_text(self, text: str) -> CellReading:
        if not self._takes_any_text:
            value = self._by_letters.get(folded(text))
            if value:
                return _understood(value, CellCause.CAPITALS)
        if is_of_type(text, self.type):
            return self._look_up(text)
        return _refused(text, CellCause.WRONG_TYPE)

    def _look_up(self, text: str, *causes: CellCause) -> CellReading:
        """The reading of text that is now of the column's type. `causes` are what was mended to make it so."""
        if text in self.exact:
            return _understood(self.exact[text], *causes)
        if self.open:
            return _understood(text, *causes)
        if text in self.of_any_round:
            return _refused(text, *causes, CellCause.OTHER_ROUND)
        return _refused(text, *causes, CellCause.UNKNOWN)

    @property
    def _takes_any_text(self) -> bool:
        return self.open and self.type == "text"

    @cached_property
    def _by_number(self) -> Mapping[float, str]:
        """The values that are numbers in their usual spelling, by that number."""
        values = {}
        for value in self.values:
            number = as_number(value)
            if number is not None and spell(number) == value:
                values[tidy(float(value))] = value
        return values

    @cached_property
    def _by_digits(self) -> Mapping[str, str | None]:
        """The values that are spelt in digits, by those digits without their leading zeros."""
        return _unambiguous((text.lstrip("0"), value) for text, value in self.exact.items() if text.isdigit())

    @cached_property
    def _by_letters(self) -> Mapping[str, str | None]:
        """The values by their folded spellings."""
        return _unambiguous((folded(text), value) for text, value in self.exact.items())


def _with_spaces(trimmed: CellReading) -> CellReading:
    """The reading of a cell with spaces around it. They are no second cause where the rest is refused."""
    if trimmed.value is BAD:
        return trimmed
    return trimmed._replace(causes=(CellCause.SPACES, *trimmed.causes))


def _is_spelt_as_in_r(text: str, value: str) -> bool:
    """Whether `text` is the number `value` as Arrow spells it for hubverse's tools, or cut to R's 15 digits."""
    number = as_number(value)
    if number is None:
        return False
    return text in (pa.scalar(number).cast(pa.string()).as_py(), spell(float(f"{number:.15g}")))


def folded(text: str) -> str:
    """The text without what people vary in it: capitals, runs of spaces and the form of accents."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _unambiguous(pairs: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    """Each key's value, or None for a key that two values share: then we do not guess."""
    values: dict[str, str | None] = {}
    for key, value in pairs:
        if key in values and values[key] != value:
            values[key] = None
        else:
            values[key] = value
    return values


@lru_cache(maxsize=128)
def vocabularies(hub: Hub, group: RoundGroup) -> Mapping[str, Vocabulary]:
    """The vocabulary of each column but the value. The ids of samples, which the modeller chooses, are in none."""
    as_text = hub.policy.numbers_as_text
    by_column = {name: _task_vocabulary(group, name, as_text=as_text) for name in group.columns}
    outputs = [output for task in group.tasks for output in task.outputs]
    types = tuple(dict.fromkeys(output.word for output in outputs))
    ids = [output.ids for output in outputs if output.ids]
    # Every output type counts as required here, since any of them may need naming as absent.
    by_column[hub.output_columns.type] = Vocabulary("text", [ValueSet(types, required=types)])
    by_column[hub.output_columns.id] = Vocabulary("text", ids, as_text=as_text)
    for name in hub.output_columns.sample:
        by_column[name] = Vocabulary(sample_id_type(outputs), [None], nullable=True)
    return by_column


def _task_vocabulary(group: RoundGroup, name: str, *, as_text: bool) -> Vocabulary:
    """What any task allows in a column. The round's column is open here: it is held against the file's round later."""
    column = group.columns[name]
    if name == group.round_column:
        return Vocabulary(column.type, [None], as_text=as_text)
    sets = [group.allowed(task, name) for task in group.tasks]
    vocabulary = Vocabulary(column.type, sets, nullable=column.equals is not None, as_text=as_text)
    if whole := group.part_of:
        of_all_rounds = filter(None, (whole.allowed(task, name) for task in whole.tasks))
        vocabulary.round = group.ids[0]
        vocabulary.of_any_round = frozenset().union(*(values.members for values in of_all_rounds))
    return vocabulary
