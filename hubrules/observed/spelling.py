"""Put the cells of an observed table in the hub's spelling."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from hubrules import kernels as k
from hubrules.config.model import OUTPUT_TYPES, Hub, ValueSet
from hubrules.kernels import Categorical
from hubrules.reading.causes import CellCause
from hubrules.reading.vocabulary import BAD, Notation, Vocabulary


@lru_cache(maxsize=16)
def task_vocabularies(hub: Hub) -> Mapping[str, Vocabulary]:
    """For each task column, every value that any task of any round allows. A target's has the names of series too.

    The parts of a path that tell a model's forecasts apart count as task columns. So does the round, where nothing in
    a file says when it is about.
    """
    vocabularies = {}
    for name, column in hub.columns.items():
        groups = [group for group in hub.groups if name in group.columns]
        allowed = [group.allowed(task, name) for group in groups for task in group.tasks]
        if name in hub.target_columns:
            allowed.append(ValueSet(_families_and_series(hub, allowed)))
        vocabularies[name] = Vocabulary(column.type, allowed, nullable=True)
    for name in hub.forecasts.series:
        known = hub.scope.names[name].values
        allowed = [None if known is None else ValueSet(tuple(known))]
        vocabularies.setdefault(name, Vocabulary(hub.forecasts.own_parts[name].type or "text", allowed, nullable=True))
    if _only_the_round_says_when(hub):
        vocabularies.setdefault("round", Vocabulary("text", [ValueSet(tuple(hub.rounds))], nullable=True))
    return vocabularies


def _only_the_round_says_when(hub: Hub) -> bool:
    has_dates = any(column.type == "date" for column in hub.columns.values()) or any(task.date for task in hub.tasks)
    return not has_dates and not any(group.round_column for group in hub.groups)


def _families_and_series(hub: Hub, targets: list[ValueSet | None]) -> tuple[str, ...]:
    families = [family for allowed in filter(None, targets) for family in allowed.families.values()]
    series = [task.observed.series for task in hub.tasks if task.observed.series]
    return tuple(dict.fromkeys([*families, *series]))


def id_vocabulary(hub: Hub) -> Vocabulary:
    """The ids of categories and of a CDF's points."""
    outputs = [output for task in hub.tasks for output in task.outputs if output.type in ("pmf", "cdf")]
    return Vocabulary("text", [output.ids for output in outputs if output.ids], nullable=True)


def type_vocabulary(hub: Hub) -> Vocabulary:
    """The output types, and the hub's own words for them."""
    words = dict.fromkeys([*_type_by_word(hub), *OUTPUT_TYPES])
    return Vocabulary("text", [ValueSet(tuple(words))], nullable=True)


def types_of_words(hub: Hub, words: Categorical) -> Categorical:
    types = _type_by_word(hub)
    return k.merged([types.get(word, word) for word in words.values], words.codes)


def _type_by_word(hub: Hub) -> dict[str, str]:
    return {output.word: output.type for task in hub.tasks for output in task.outputs}


def respelt(
    cells: Categorical,
    vocabulary: Vocabulary,
    notation: Notation,
    other_names: Mapping[str, str] | None = None,
    *,
    numeric: bool = False,
) -> Categorical:
    """The cells as the hub spells them. One that the hub does not have is kept, and so matches no forecast."""
    values = []
    for text in cells.values:
        if other_names and text is not None:
            text = other_names.get(text.strip(), text)
        value = vocabulary.read(text, notation, numeric=numeric).value
        values.append(text if value is BAD else value)
    return k.merged(values, cells.codes)


def codes_taken_for(texts: Iterable[str], vocabulary: Vocabulary) -> dict[str, str]:
    """The hub's code for each text that is the same only as a number, as "1" and "001" are the same as "01"."""
    codes = {}
    for text in texts:
        reading = vocabulary.read(text, Notation())
        if reading.text and {CellCause.LOST_ZEROS, CellCause.NUMBER_SPELLING}.intersection(reading.causes):
            codes[text] = reading.text
    return codes
