"""Put into words which observations were used, what is odd about them, and why they cannot be used."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from hubrules.config.model import Hub, ObservedData
from hubrules.findings import shown_path
from hubrules.observed.account import MatchAccount, Oddity, OddKind
from hubrules.observed.roles import Roles
from hubrules.observed.table import DATE, SERIES, Observations
from hubrules.scalars import as_date, spell
from hubrules.wording import clipped, counted, listed, quoted, quoted_list

NONE_FOUND = (
    "scores need observed data, and the hub has none in target-data/."
    " Give a file or a folder with --observed, or name one with observed.path in hub.json."
)
NONE_SELECTED = "no row has the values that observed.where asks for"
_DAYS_TO_ANOTHER_SEASON = 330
_ODD = {
    OddKind.BELOW_MINIMUM: "that is below the hub's minimum of {bound}, such as {example}",
    OddKind.ABOVE_MAXIMUM: "that is above the hub's maximum of {bound}, such as {example}",
    OddKind.FRACTION: "with a fraction, though the hub takes whole numbers, such as {example}",
    OddKind.OTHER_CATEGORY: "that is none of the hub's categories, and cannot be scored, such as {example}",
    OddKind.EARLY: "whose as_of is before its own date, so that it may be of part of a week, such as {example}",
}


def on_columns(label: str, config: ObservedData, roles: Roles, names: Mapping[str, str]) -> str:
    """Which table was used, and which of its columns for what."""

    def written(name: str) -> str:
        return quoted(names[name])

    keys = dict(roles.keys)
    parts = []
    if DATE in keys:
        moved = f", moved by {counted(config.shift_days, 'day')}" if config.shift_days else ""
        parts.append(f"dates from {written(keys.pop(DATE))}{moved}")
    parts += [f"{column} from {written(name)}" for column, name in keys.items()]
    parts += [f"{column} {quoted(value)}" for column, value in roles.fill.items() if column not in keys]
    parts.append(f"values from {listed([written(name) for name in roles.values.values()])}")
    parts += [f"only rows with {clipped(name)} {quoted(value)}" for name, value in config.where.items()]
    if roles.version:
        until = f" up to {config.as_of}" if config.as_of else ""
        parts.append(f"the latest {written(roles.version)}{until}")
    unused = f" Not used: {listed([written(name) for name in roles.unused])}." if roles.unused else ""
    return f"Observed data in {label}: {'; '.join(parts)}.{unused}"


def on_codes(column: str, codes: Mapping[str, str]) -> str:
    """A code with zeros to spare comes first: it is the likeliest to be of another list."""
    texts = sorted(codes, key=lambda text: (len(codes[text]) - len(text), text))
    pairs = [f"{quoted(text)} as {quoted(codes[text])}" for text in texts]
    return f"Some of the observed data's codes for {column} were read as the hub's: {listed(pairs, most=3)}."


def on_files_passed_over(paths: Sequence[Path]) -> list[str]:
    names = [clipped(path.name) for path in paths if not path.name.upper().startswith("README")]
    return [f"Not read, as not named like a table: {listed(names)}."] if names else []


def on_faulty_declaration(path: Path) -> str:
    return f"{path.as_posix()} has a fault, so it was not used. `hubrules lint` shows it."


def on_empty_dataset(label: str) -> str:
    return f"{label} has no values, so it was not used."


def on_series_added(names: Sequence[str]) -> str:
    which = f" for {quoted_list(sorted(names))}" if names else ""
    return f"The oracle output has no numbers{which}, so they are from the time series."


def on_dates_past_the_oracle(time_series: str) -> str:
    return (
        "A time series does not fill in dates that oracle output lacks, as its latest values may not be final."
        f" To score against it, give {time_series} as the observed data."
    )


def on_series_not_used(error: Exception, root: Path | None) -> str:
    return f"The time series does not make up for what the oracle output lacks: {_as_a_note(error, [root])}."


def on_none_drawn(error: Exception, roots: Sequence[Path]) -> str:
    return f"No observations are drawn: {_as_a_note(error, roots)}."


def _as_a_note(error: Exception, roots: Sequence[Path | None]) -> str:
    """With its paths from the hub's folder, for the reason that `path_in_notes` gives."""
    text = str(error).removesuffix(".")
    for root in filter(None, roots):
        text = text.replace(f"{root.as_posix()}/", "")
    return text


def path_in_notes(path: Path, root: Path | None) -> str:
    """Notes are published with a page, so they do not show where things lie on the machine that drew it."""
    shown = shown_path(path)
    if not Path(shown).is_absolute():
        return shown
    return path.relative_to(root).as_posix() if root and path.is_relative_to(root) else path.name


def why_no_values(hub: Hub, table: Observations) -> str:
    start = f"cannot use the observed data in {table.about.label}"
    if not table.size:
        return f"{start}: {NONE_SELECTED}"
    day = hub.observed.as_of
    first = min((version.day for version in table.version.values if version), default=None)
    if day and first and day < first:
        return f"{start}: its first version is of {first}, and observed.as_of asks for {day}"
    return f"{start}: it has no values"


def on_matching(account: MatchAccount) -> list[str]:
    """What was assumed, and what is odd, in a sound matching."""
    notes = []
    for name in sorted(account.shared):
        notes.append(f"The observed data have no {name}, so each observation stands for every one.")
    for name, values in account.assumed.items():
        what = {DATE: "date", SERIES: "target"}.get(name, name)
        if len(values) == 1:
            notes.append(f"The observed data name no {what}, so they were taken to be of {quoted_list(values)}.")
    for task in sorted(account.takes_one_day):
        notes.append(
            f"The forecasts of {task} are weeks apart and the observed data are daily, so each was scored against one"
            f' day. If it is of a week\'s sum, give the task "observed": {{"sum_days": 7}} in hub.json.'
        )
    for task, rounds in account.undated.items():
        notes += _on_seasons_with_one_observation(task, rounds)
    if account.time_series:
        notes.append(on_dates_past_the_oracle(account.time_series))
    if account.has_bins:
        notes.append(
            "Categories that are rising numbers were taken as the starts of bins, of which the last has no end."
            " To say otherwise, use tasks.NAME.observed.categories in hub.json."
        )
    for name, values in account.unseen.items():
        if values:
            notes.append(f"The observed data have nothing for {name} {quoted_list(sorted(values), 'or')}.")
    for oddity, count in account.odd.items():
        have = "has" if count == 1 else "have"
        notes.append(f"{counted(count, 'forecast')} {have} an observation {_odd(account, oddity)}.")
    return notes


def _on_seasons_with_one_observation(task: str, rounds: Collection[str]) -> list[str]:
    dates = sorted(filter(None, map(as_date, rounds)))
    if not dates or (dates[-1] - dates[0]).days < _DAYS_TO_ANOTHER_SEASON:
        return []
    return [
        f"The forecasts of {task} have no date, and their rounds run from {dates[0]} to {dates[-1]}. If those are"
        " of several seasons and the observed data are of one, choose its rounds with --where."
    ]


def _odd(account: MatchAccount, oddity: Oddity) -> str:
    return _ODD[oddity.kind].format(bound=spell(oddity.bound), example=account.examples[oddity])


def objection(observed: Observations, account: MatchAccount) -> str | None:
    """Why the matching that this is the whole account of must not be used, if it must not."""
    if reason := lacks_a_column(observed, account):
        return reason
    for oddity, count in account.odd.items():
        if oddity.kind is OddKind.ABOVE_MAXIMUM and count > account.under_maximum[oddity.bound or 0.0]:
            return (
                f"the observed data in {observed.about.label} are not on the forecasts' scale:"
                f" {counted(count, 'forecast')} would be scored against an observation {_odd(account, oddity)}."
                " Give other data with --observed, or name another column with observed.value in hub.json."
            )
    return None


def lacks_a_column(observed: Observations, account: MatchAccount) -> str | None:
    """The objection that even a part of the account can show."""
    for name in sorted(account.assumed, key=lambda name: name == SERIES):
        values = account.values_sharing_a_row(name)
        could_be_spare = name not in (DATE, SERIES) and len(account.assumed[name]) == 1 and observed.about.spare
        if len(values) > 1 or could_be_spare:
            return _lacks_column(observed, name, values)
    return None


def _lacks_column(observed: Observations, name: str, values: Collection[str]) -> str:
    forecast = quoted_list(sorted(values))
    if name == SERIES:
        return (
            f"the observed data do not say which target they are of, and the forecasts are of {forecast}."
            " Choose one with --where, add the target's column to the observed data, or name it with observed.fill"
            " in hub.json."
        )
    if name == DATE:
        return (
            "the observed data have no column of dates, and the forecasts are for more than one date."
            " Name the column with observed.date in hub.json."
        )
    spare = observed.about.spare
    which = f"it is {quoted_list(spare, 'or')}" if spare else "it has another name"
    return (
        f"the observed data in {observed.about.label} have no column {name}, and the forecasts are for {forecast}."
        f" If {which}, say so with observed.columns.{name} in hub.json. If all the rows are of one {name}, give it with"
        f" observed.fill.{name}, or choose its forecasts with --where."
        f" If an observation holds for every one, list {name} in observed.same_for."
    )
