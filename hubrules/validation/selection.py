"""Choose among forecasts: one kind of file, one series, and the last sending of each."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from hubrules.config.model import Hub
from hubrules.config.paths import FileName, PartValues, Pattern
from hubrules.errors import HubrulesError
from hubrules.layout.entries import Entry
from hubrules.wording import counted, listed, quoted, suggestion


class Selected(NamedTuple):
    """The forecasts that are kept, and notes on the rest."""

    forecasts: list[Entry]
    notes: list[str]


def kind_called(hub: Hub, name: str) -> Hub:
    names = [kind.kind for kind in hub.every_kind]
    if name not in names:
        raise HubrulesError(f"the hub has no kind of file {quoted(name)}. {suggestion(name, names) or ''}".strip())
    return hub.of_kind(name)


def likely_kind(hub: Hub, forecasts: Sequence[Entry]) -> Hub:
    """The one kind that the forecasts are of, or else the first of the hub's that some are of."""
    present = {entry.rules(hub).kind for entry in forecasts}
    return next(kind for kind in hub.every_kind if kind.kind in present)


def of_kind(hub: Hub, kind: Hub, forecasts: Sequence[Entry]) -> Selected:
    others = Counter(entry.rules(hub).kind for entry in forecasts if entry.rules(hub) is not kind)
    notes = [
        f"Left out {counted(count, 'file')} of the kind {quoted(name)}. For those, give --kind {name}."
        for name, count in others.items()
    ]
    return Selected([entry for entry in forecasts if entry.rules(hub) is kind], notes)


def last_sent(pattern: Pattern, forecasts: Sequence[Entry]) -> Selected:
    """Of files that differ only in parts that name no series, such as the date sent, the one with the greatest."""
    if len(pattern.series) == len(pattern.own_parts):
        return Selected(list(forecasts), [])
    names = sorted(filter(None, (entry.name for entry in forecasts)), key=lambda name: _sending(pattern, name))
    last = {pattern.forecast_of(name): name.parts for name in names}
    earlier = [entry for entry in forecasts if entry.name and entry.name.parts != last[pattern.forecast_of(entry.name)]]
    if not earlier:
        return Selected(list(forecasts), [])
    note = f"Left out, as the forecast was sent again: {listed([entry.label for entry in earlier])}."
    replaced = set(earlier)
    return Selected([entry for entry in forecasts if entry not in replaced], [note])


def _sending(pattern: Pattern, name: FileName) -> list[tuple[int, str]]:
    return [(int(text) if pattern.parts[part].type == "integer" else 0, text) for part, text in name.parts]


def check_series(pattern: Pattern, wanted: Mapping[str, Collection[str]]) -> None:
    """Each part that a user names is one that tells series apart, with values that it can have."""
    for part, values in wanted.items():
        if part not in pattern.series:
            hint = suggestion(part, pattern.series) or "Its paths have none."
            raise HubrulesError(f"--only: {quoted(part)} is no part that tells the hub's series apart. {hint}")
        for value in values:
            if not pattern.parts[part].takes(value):
                raise HubrulesError(f"--only: {part} is {pattern.parts[part].in_words}, not {quoted(value)}")


def one_series(
    pattern: Pattern, forecasts: Sequence[Entry], round: str | None, wanted: Mapping[str, Collection[str]]
) -> PartValues:
    """The series of a round's forecasts, or of all. It is an error unless just one has the `wanted` values."""
    names = [entry.name for entry in forecasts if entry.name and round in (None, entry.name.round)]
    present = sorted(set(map(pattern.series_of, names)))
    chosen = [series for series in present if all(value in wanted.get(part, [value]) for part, value in series)]
    if len(chosen) > 1:
        several = listed([series_in_words(series) for series in chosen])
        example = " ".join(f"--only {part}={value}" for part, value in chosen[0])
        raise HubrulesError(
            f"the forecasts here are of {len(chosen)} series ({several}), which are never mixed. "
            f"Name the folder of one, or choose it as in: {example}"
        )
    if present and not chosen:
        there = listed([series_in_words(series) for series in present])
        raise HubrulesError(f"no forecast of the round is of that series. There are some of {there}.")
    return chosen[0] if chosen else ()


def of_series(pattern: Pattern, series: PartValues, forecasts: Sequence[Entry]) -> Selected:
    """A badly named file is kept, so that it is reported, unless its folder is of another series."""
    kept = []
    for entry in forecasts:
        said = dict(entry.name.parts) if entry.name else pattern.said_by_folders(entry.path.parent)
        if all(said.get(part, value) == value for part, value in series):
            kept.append(entry)
    if len(kept) == len(forecasts):
        return Selected(kept, [])
    others = counted(len(forecasts) - len(kept), "file")
    return Selected(kept, [f"Left out {others} of other series than {series_in_words(series)}."])


def series_in_words(series: PartValues) -> str:
    return "/".join(value for _, value in series)
