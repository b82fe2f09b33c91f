"""The page's fixed parts, as HTML. Every piece of a user's text passes through `text`."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence

from hubrules.analysis.score import Scores, shown_figure, shown_metrics
from hubrules.findings import FileReport, Finding
from hubrules.page.excerpts import Excerpt
from hubrules.reporting.text import place_word, with_count
from hubrules.wording import clipped, counted, printable


def text(value: object) -> str:
    return html.escape(printable(str(value)))


def badge(report: FileReport) -> str:
    tone, word = (
        ("error", "✖ Refused")
        if not report.ok
        else ("warning", "✔ Passed, with warnings")
        if report.findings
        else ("ok", "✔ Passed")
    )
    return f'<span class="badge {tone}">{word}</span>'


def table(label: str, header: Sequence[str], rows: Iterable[str], style: str = "") -> str:
    """`header` and `rows` are HTML. The wrapper scrolls on a narrow screen, by keyboard too."""
    return (
        f'<div class="scroll" tabindex="0" role="region" aria-label="{text(label)}"><table class="{style}">'
        f"<thead><tr>{''.join(header)}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def findings(report: FileReport, excerpts: Mapping[tuple[str, str], Excerpt]) -> str:
    items = [_finding(report, each, excerpts.get((each.code, each.message))) for each in report.findings]
    reasons: dict[str, list[str]] = {}
    for skip in report.skipped:
        reasons.setdefault(skip.reason, []).append(skip.code)
    skipped = [
        f'<p class="quiet">Skipped {text(", ".join(codes))}: {text(reason)}.</p>' for reason, codes in reasons.items()
    ]
    return "".join(items or ["<p>There are no findings.</p>"]) + "".join(skipped)


def _finding(report: FileReport, finding: Finding, excerpt: Excerpt | None) -> str:
    place = f" at {place_word(report)} {finding.lines[0]}" if finding.lines else ""
    return (
        f'<article class="finding {finding.severity}"><p class="code">{finding.severity.title()}:'
        f" <code>{text(finding.code)}</code>{place}</p><p>{text(with_count(finding))}</p>"
        + (f'<p class="quiet">{text(finding.hint)}</p>' if finding.hint else "")
        + (_excerpt(report, finding, excerpt) if excerpt else "")
        + "</article>"
    )


def _excerpt(report: FileReport, finding: Finding, excerpt: Excerpt) -> str:
    def cells(tag: str, values: Sequence[str], faulty: bool) -> Iterator[str]:
        for n, value in enumerate(values):
            shown = html.escape(clipped(value, 80))
            yield (
                f"<{tag}><mark>{shown or '&nbsp;'}</mark></{tag}>"
                if faulty and n == excerpt.column
                else f"<{tag}>{shown}</{tag}>"
            )

    in_header = finding.code in ("missing-column", "extra-column")
    rows, last = [], None
    for line, faulty, values in excerpt.rows:
        classes = " ".join(["faulty"] * faulty + ["gap"] * (last is not None and line > last + 1))
        rows.append(f'<tr class="{classes}"><th scope="row">{line}</th>{"".join(cells("td", values, faulty))}</tr>')
        last = line
    return table(
        f"Rows for {finding.code}",
        [f"<th>{place_word(report)}</th>", *cells("th", excerpt.names, in_header)],
        rows,
        "rows",
    )


def submissions(
    files: Sequence[tuple[str, FileReport]], roles: Mapping[str, str], covered: Mapping[str, Mapping[str, int]]
) -> str:
    """`covered` has, for each target, each model's number of units."""
    header = ["<th>Model</th>", "<th>Verdict</th>", *(f'<th class="number">{text(target)}</th>' for target in covered)]
    rows = []
    for model, report in sorted(files, key=lambda file: (file[1].ok, not file[1].findings)):
        role = f' <span class="role">{roles[model]}</span>' if model in roles else ""
        counts = (
            f'<td class="number">{f"{units[model]:,}" if model in units else "–"}</td>' for units in covered.values()
        )
        rows.append(f'<tr><th scope="row">{text(model)}{role}</th><td>{badge(report)}</td>{"".join(counts)}</tr>')
    return '<p class="quiet">The numbers are the forecast units sent for each target.</p>' + table(
        "Submissions", header, rows
    )


def file_findings(report: FileReport, excerpts: Mapping[tuple[str, str], Excerpt]) -> str:
    title = f"{text(report.path.rpartition('/')[2])}: {counted(len(report.findings), 'finding')}"
    return f"<details{'' if report.ok else ' open'}><summary>{title}</summary>{findings(report, excerpts)}</details>"


def score_tables(scores: Scores) -> str:
    parts, rows = [], scores.table.to_pylist()
    for target in dict.fromkeys(row["target"] for row in rows):
        own = [row for row in rows if row["target"] == target]
        figures = shown_metrics(own)
        header = ["<th>Model</th>", *(f'<th class="number">{heading}</th>' for heading in ("units", *figures.values()))]
        body = (
            f'<tr><th scope="row">{text(row["model_id"])}</th>'
            + "".join(
                f'<td class="number">{each}</td>'
                for each in (f"{row['n']:,}", *(shown_figure(row[name]) for name in figures))
            )
            + "</tr>"
            for row in own
        )
        parts.append(f"<h3>{text(target)}</h3>{table(f'Scores for {target}', header, body)}")
    return (
        '<p class="quiet">Lower is better, but for the log score and for coverage, which should be near its level.</p>'
        + "".join(parts)
    )
