"""Checks on the ids that a modeller gives to samples."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pyarrow.compute as pc

from hubrules import kernels as k
from hubrules.checks.samples.block import SampleBlock
from hubrules.findings import Severity
from hubrules.kernels import Array
from hubrules.reading.sheet import Fault
from hubrules.scalars import NUMBER, TYPE_WORDS, ColumnType
from hubrules.wording import quoted

_FORMS = {"integer": "^-?[0-9]+$", "number": f"^{NUMBER}$"}


class _IdTest(NamedTuple):
    """Whether each sample fails one test of its id, and what to say of one that does."""

    fails: Array
    complaint: str
    code: str = "sample-id"
    severity: Severity = "error"


def id_faults(samples: SampleBlock, earlier_tasks: Sequence[SampleBlock]) -> Iterator[Fault]:
    """An id is of the wrong type, is too long, is oddly spelt, or was used in an earlier task."""
    for test in _tests(samples, earlier_tasks):
        if test.fails.true_count:
            yield Fault(
                test.code,
                f"{samples.name(k.first(k.rows_of(test.fails)))} {test.complaint}",
                rows=samples.rows_of(test.fails),
                column=samples.id_column,
                severity=test.severity,
                cause=test.complaint,
            )


def _tests(samples: SampleBlock, earlier_tasks: Sequence[SampleBlock]) -> Iterator[_IdTest]:
    if not samples.forecast.hub.output_columns.sample:  # Such columns were judged as they were read.
        yield from _tests_of_form(samples)
    yield from _tests_of_reuse(samples, earlier_tasks)


def _tests_of_form(samples: SampleBlock) -> Iterator[_IdTest]:
    texts = samples.ids.spread([id if isinstance(id, str) else None for id in samples.ids.values], k.TEXT)
    if type_test := _type_test(samples, texts):
        yield type_test
    if samples.forecast.hub.policy.plain_sample_ids:
        yield _spelling_test(samples.block.output.id_type, texts)
    if longest := samples.block.output.id_length:
        yield _IdTest(
            fails=pc.greater(pc.utf8_length(texts), longest),
            complaint=f"has an id of more than {longest} characters",
            severity=samples.forecast.hub.policy.sample_id_form,
        )


def _tests_of_reuse(samples: SampleBlock, earlier_tasks: Sequence[SampleBlock]) -> Iterator[_IdTest]:
    for other in earlier_tasks:
        if other.block.output.word != samples.block.output.word:
            continue
        tasks = f"{quoted(other.block.task.name)} and {quoted(samples.block.task.name)}"
        yield _IdTest(
            fails=pc.is_in(samples.ids.codes, value_set=other.ids.codes),
            complaint=f"is in the tasks {tasks}; an id belongs to one task",
        )


def _type_test(samples: SampleBlock, texts: Array) -> _IdTest | None:
    """The test against the whole column's type if that fails, and else against the type of this output's ids."""
    hub = samples.forecast.hub
    if hub.policy.exact_types:
        # R reads the whole column as one type, and stops at an id that is not of it.
        test = _form_test(texts, hub.output_columns.id_type, code="bad-type", severity="error")
        if test and test.fails.true_count:
            return test
    return _form_test(texts, samples.block.output.id_type, code="sample-id", severity=hub.policy.sample_id_form)


def _spelling_test(type: ColumnType, texts: Array) -> _IdTest:
    """An id that is no whole number at all, where it must be one, is left to the test of its type."""
    if type == "integer":
        fails = pc.match_substring_regex(texts, "^(-[0-9]|0[0-9])[0-9]*$")
        complaint = "has an id with a sign or a leading zero"
    else:
        fails = pc.match_substring_regex(texts, "[^A-Za-z0-9_.-]")
        complaint = 'has an id with a character other than A to Z, a to z, 0 to 9, "_", "-" and "."'
    return _IdTest(fails=fails, complaint=complaint, severity="warning")


def _form_test(texts: Array, type: ColumnType, *, code: str, severity: Severity) -> _IdTest | None:
    if type not in _FORMS:
        return None
    fails = pc.invert(pc.match_substring_regex(texts, _FORMS[type]))
    return _IdTest(fails=fails, complaint=f"has an id that is not {TYPE_WORDS[type]}", code=code, severity=severity)
