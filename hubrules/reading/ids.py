"""Judge the column of ids, in which each output type has its own kind of cell."""

from attrs import evolve

from hubrules import kernels as k
from hubrules.config.model import Output
from hubrules.kernels import Categorical
from hubrules.reading.cells import judge
from hubrules.reading.sheet import Fault
from hubrules.reading.splicing import marked_faulty, only, replaced, spliced
from hubrules.reading.suggestions import Suggestions
from hubrules.reading.vocabulary import BAD, Notation, Vocabulary, vocabularies
from hubrules.scalars import NULLS


def judge_ids(
    written: Categorical, types: Categorical, notation: Notation, suggestions: Suggestions
) -> tuple[Categorical, Categorical, list[Fault]]:
    """What `judge` gives, for the column of ids.

    The ids of samples are the modeller's own, and those of a faulty output type cannot be judged.
    """
    group = suggestions.group
    listed = vocabularies(suggestions.hub, group)[suggestions.column]
    unlisted = _unlisted([output for task in group.tasks for output in task.outputs])
    judges = [None if word is BAD else unlisted.get(word, listed) for word in types.values]
    if all(vocabulary is listed for vocabulary in judges):
        return judge(written, listed, notation, suggestions, numeric=True)

    cells = repaired = Categorical([None if text in NULLS else text for text in written.values], written.codes)
    faults = []
    for vocabulary in dict.fromkeys([listed, *filter(None, judges)]):
        is_judged = types.spread([other is vocabulary for other in judges], k.BOOL)
        rows = k.rows_of(is_judged)
        its_cells, its_repaired, its_faults = judge(
            only(written, is_judged), vocabulary, notation, suggestions._replace(rows=rows), numeric=True
        )
        cells = replaced(cells, is_judged, its_cells)
        repaired = spliced(repaired, is_judged, its_repaired)
        faults += [evolve(fault, rows=rows.take(fault.rows)) for fault in its_faults]
    if BAD in types.values:
        cells = marked_faulty(cells, types.holds(BAD))
    return cells, repaired, faults


def _unlisted(outputs: list[Output]) -> dict[str, Vocabulary | None]:
    """What judges the ids of each output type that lists none. Nothing does for samples, which have their own check."""
    by_word: dict[str, Vocabulary | None] = {}
    for output in outputs:
        if output.ids is None:
            by_word[output.word] = None
        elif output.any_id:
            by_word[output.word] = Vocabulary(output.id_type, [None], nullable=True)
    return by_word
