"""The result of `tpr check` as one HTML file, which needs nothing else to be read, mailed or printed."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from html import escape
from pathlib import Path
from typing import Any

from planning.checks.findings import Report
from planning.checks.schedules import SCOPE
from planning.checks.summary import summarise
from planning.errors import InputError, quoted
from planning.graph.chart import TrainGraph, train_graph
from planning.graph.conflicts import Finder, conflicts_of
from planning.phrases import counted, show_date
from planning.rules import Rules
from planning.trains.schedule import Schedule

MAX_GRAPHS, MAX_PROBLEMS, EXAMPLES = 12, 500, 20
_STYLE = """
body { max-width: 72rem; margin: 0 auto; padding: 1rem; color: #14181c; font: 1rem/1.45 system-ui, Arial, sans-serif;
  overflow-wrap: break-word; }
h1 { line-height: 1.2; } h2 { margin-top: 2rem; } h3 { margin-bottom: .2rem; }
figure { margin: 0; break-inside: avoid; }
.verdict { border-left: 6px solid #12436d; background: #f1f4f7; padding: .9rem 1.1rem; font-weight: 600; }
.hint { color: #4d565e; } summary { cursor: pointer; } details { border-bottom: 1px solid #b8bfc6; padding: .4rem 0; }
table { width: 100%; border-collapse: collapse; } th svg, li svg { vertical-align: middle; } th { white-space: nowrap; }
th, td { text-align: left; vertical-align: top; padding: .4rem 1rem .4rem 0; border-bottom: 1px solid #b8bfc6; }
.key { display: flex; flex-wrap: wrap; gap: .1rem 1.3rem; list-style: none; padding: 0; }
.train-graph { display: block; width: 100%; } .neighbour:hover path { stroke: #14181c; stroke-width: 3; }
@media screen { .scrolls { overflow-x: auto; } .train-graph { min-width: 60rem; } }
@media print { details::details-content { content-visibility: visible; } nav { display: none; } }
"""


def as_html(
    name: str,
    report: Report,
    rules: Rules,
    schedules: Sequence[Schedule],
    against: Sequence[Schedule] = (),
    day: date | None = None,
) -> str:
    summary = summarise(report, EXAMPLES)
    on_day = f", {counted(report.trains or 0, 'train')} on {show_date(day)}" if day else ""
    sections = {
        "Problems": list(_problems(summary["problems"])),
        "Train graphs": list(_graphs(report, rules, schedules, against, day)),
        "Not checked": [_list([*(k["reason"] + _trains(k) for k in summary["not_checked"]), SCOPE])],
        "Rules that you must apply yourself": [
            _list(f"{k['topic']}. {k['note']} [{k['clause']}]{_trains(k)}" for k in summary["notes"])
        ]
        * bool(summary["notes"]),
        "Rules used": [_list(f"{edition.title}. {edition.provenance}" for edition in rules.editions)],
    }
    shown = [(heading.lower().replace(" ", "-"), heading, parts) for heading, parts in sections.items() if parts]
    return "\n".join(
        (
            '<!doctype html><html lang="en-GB"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>Check of {escape(name)}</title><style>{_STYLE}</style></head><body><main>",
            f'<h1>Check of {escape(name)}</h1><p class="verdict">{escape(summary["verdict"])}</p>',
            f"<p>{counted(report.schedules, 'schedule')}{on_day}, {counted(report.legs, 'leg')}.</p>",
            "<nav>" + " · ".join(f'<a href="#{anchor}">{heading}</a>' for anchor, heading, _ in shown) + "</nav>",
            *(f'<h2 id="{anchor}">{heading}</h2>{"".join(parts)}' for anchor, heading, parts in shown),
            "</main></body></html>\n",
        )
    )


def save(path: Path, html: str) -> None:
    """It replaces only an earlier report, since `--html trains.csv` is an easy slip."""
    try:
        if path.is_file() and path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{quoted(path)} exists and is not an HTML file. Give --html the name of the report.")
        path.write_text(html, "utf-8", "replace")
    except OSError as error:
        raise InputError(f"The report could not be written to {quoted(path)}: {error.strerror}.") from error


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _trains(item: dict[str, Any]) -> str:
    names = item["trains"]
    return f" ({', '.join(names[:5])}{f' and {len(names) - 5:,} more' * (len(names) > 5)})" if names else ""


def _problems(problems: list[dict[str, Any]]) -> Iterator[str]:
    for number, problem in enumerate(problems[:MAX_PROBLEMS]):
        more = problem["count"] - len(problem["examples"])
        is_open = problem["severity"] == "error" and problem["count"] <= 5 and number < 10
        yield (
            f"<details{' open' * is_open}><summary><strong>{problem['severity'].title()}.</strong> "
            f'{escape(problem["problem"])}. <span class="hint">{counted(problem["count"], "finding")}. '
            f"{escape(problem['clause'])}.</span></summary>"
            f"{_list(problem['examples'] + [f'And {more:,} more.'] * bool(more))}</details>"
        )
    if len(problems) > MAX_PROBLEMS:
        yield f"<p>These are the first {MAX_PROBLEMS} of {len(problems):,}. <code>--all</code> lists them all.</p>"


def _graphs(
    report: Report, rules: Rules, schedules: Sequence[Schedule], against: Sequence[Schedule], day: date | None
) -> Iterator[str]:
    """One for each conflict between trains that an earlier graph does not show. With none, a general one."""
    between = [finding for finding in report.findings if finding.other_train is not None]
    waiting, finder, trains, drawn = conflicts_of(between), Finder(schedules), [*schedules, *against], 0
    while waiting and drawn < MAX_GRAPHS:
        conflict = waiting.pop(0)
        if train := finder.train(conflict.first, conflict.first.dates):
            query = {"graph_conflict": str(conflict.number)}
            if graph := train_graph(rules, query, [train], trains, between, bold_means=train.train or train.uid):
                drawn, seen = drawn + 1, {number for _, number, _, _ in graph.conflicts}
                waiting = [conflict for conflict in waiting if conflict.number not in seen]
                yield _figure(graph, conflict.first.problem)
    if waiting:
        yield f"<p>The limit is {MAX_GRAPHS} graphs, which leaves {counted(len(waiting), 'conflict')} not drawn.</p>"
    if not drawn and (day := day or next((first for train in schedules for first in train.dates), None)):
        own = [train for train in schedules if day in set(train.dates)][:1] if against else []
        if graph := train_graph(rules, {}, own, trains, day=day, bold_means="The train checked"):
            yield _figure(graph, "The first train checked" if own else "The busiest hour")


def _figure(graph: TrainGraph, heading: str) -> str:
    key = "".join(f"<li>{sample} {escape(meaning)}</li>" for sample, meaning in graph.key)
    rows = "".join(
        f'<tr><th scope="row" aria-label="{finding.severity} {number}">{shape}</th><td>{escape(where)}</td>'
        f'<td>{escape(finding.message)} <span class="hint">{escape(finding.clause)}.</span></td></tr>'
        for shape, number, finding, where in graph.conflicts
    )
    head = "".join(f'<th scope="col">{words}</th>' for words in ("Mark", "Where", "What"))
    return (
        f"<h3>{escape(heading)}</h3><figure><figcaption>{escape(graph.title)}. {escape(' '.join(graph.notes))}"
        f'</figcaption><div class="scrolls" tabindex="0">{graph.svg}</div><ul class="key">{key}</ul></figure>'
        + f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"
        * bool(rows)
    )
