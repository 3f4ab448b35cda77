"""The result of `tpr check` as one HTML file, which needs nothing else to be read, mailed or printed."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from planning.checks.findings import Report
from planning.checks.possessions import POSSESSION
from planning.checks.schedules import SCOPE
from planning.checks.summary import summarise
from planning.errors import InputError, quoted
from planning.graph.chart import ConflictRow, RestrictionRow, TrainGraph, train_graph
from planning.graph.conflicts import Finder, conflicts_of
from planning.graph.markup import element, html_text, inline_svg
from planning.phrases import counted, show_date
from planning.possessions import Possession
from planning.rules import Rules
from planning.trains.schedule import Schedule

MAX_GRAPHS = 12
MAX_PROBLEMS = 500
EXAMPLES = 20
_TRAINS_NAMED = 5
# An error starts unfolded if it is among the first few problems and has few findings.
_PROBLEMS_UNFOLDED = 10
_MOST_FINDINGS_UNFOLDED = 5
_STYLESHEET = Path(__file__).with_name("report.css")


def as_html(
    name: str,
    report: Report,
    rules: Rules,
    schedules: Sequence[Schedule],
    against: Sequence[Schedule] = (),
    day: date | None = None,
) -> str:
    summary = summarise(report, EXAMPLES)
    not_checked = [_with_trains(gap["reason"], gap["trains"]) for gap in summary["not_checked"]]
    notes = [
        _with_trains(f"{note['topic']}. {note['note']} [{note['clause']}]", note["trains"]) for note in summary["notes"]
    ]
    sections = {
        "Problems": list(_problems(summary["problems"])),
        "Train graphs": list(_graphs(report=report, rules=rules, schedules=schedules, against=against, day=day)),
        "Not checked": [_list([*not_checked, SCOPE])],
        "Rules that you must apply yourself": [_list(notes)] if notes else [],
        "Rules used": [_list(f"{edition.title}. {edition.provenance}" for edition in rules.editions)],
    }
    sections = {heading: content for heading, content in sections.items() if content}

    title = f"Check of {name}"
    main = element(
        "main",
        element("h1", title),
        element("p", summary["verdict"], class_="verdict"),
        element("p", _what_was_checked(report, day)),
        _contents(list(sections)),
    )
    for heading, content in sections.items():
        main.append(element("h2", heading, id=_anchor(heading)))
        main.extend(content)
    return html_text(element("html", _head(title), element("body", main), lang="en-GB"))


def save(path: Path, html: str) -> None:
    """It replaces only an earlier report, since `--html trains.csv` is an easy slip."""
    try:
        if path.is_file() and path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{quoted(path)} exists and is not an HTML file. Give --html the name of the report.")
        path.write_text(html, "utf-8", "replace")
    except OSError as error:
        raise InputError(f"The report could not be written to {quoted(path)}: {error.strerror}.") from error


def _head(title: str) -> Element:
    return element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("title", title),
        element("style", _STYLESHEET.read_text("utf-8")),
    )


def _what_was_checked(report: Report, day: date | None) -> str:
    counts = [counted(report.schedules, "schedule")]
    if day:
        counts.append(f"{counted(report.trains or 0, 'train')} on {show_date(day)}")
    counts.append(counted(report.legs, "leg"))
    return f"{', '.join(counts)}."


def _anchor(heading: str) -> str:
    return heading.lower().replace(" ", "-")


def _contents(headings: Sequence[str]) -> Element:
    links = [element("a", heading, href=f"#{_anchor(heading)}") for heading in headings]
    for link in links[:-1]:
        link.tail = " · "
    return element("nav", *links)


def _list(items: Iterable[str]) -> Element:
    return element("ul", *(element("li", item) for item in items))


def _hint(text: str) -> Element:
    return element("span", text, class_="hint")


def _with_trains(text: str, trains: Sequence[str]) -> str:
    if not trains:
        return text
    named = ", ".join(trains[:_TRAINS_NAMED])
    if len(trains) > _TRAINS_NAMED:
        named += f" and {len(trains) - _TRAINS_NAMED:,} more"
    return f"{text} ({named})"


def _problems(problems: list[dict[str, Any]]) -> Iterator[Element]:
    for index, problem in enumerate(problems[:MAX_PROBLEMS]):
        summary = element(
            "summary",
            element("strong", f"{problem['severity'].title()}."),
            f" {problem['problem']}. ",
            _hint(f"{counted(problem['count'], 'finding')}. {problem['clause']}."),
        )
        examples = list(problem["examples"])
        if more := problem["count"] - len(examples):
            examples.append(f"And {more:,} more.")
        details = element("details", summary, _list(examples))
        is_short = problem["count"] <= _MOST_FINDINGS_UNFOLDED
        if problem["severity"] == "error" and is_short and index < _PROBLEMS_UNFOLDED:
            details.set("open", "")
        yield details
    if len(problems) > MAX_PROBLEMS:
        count = f"These are the first {MAX_PROBLEMS} of {len(problems):,}. "
        yield element("p", count, element("code", "--all"), " lists them all.")


def _graphs(
    report: Report, rules: Rules, schedules: Sequence[Schedule], against: Sequence[Schedule], day: date | None
) -> Iterator[Element]:
    """One for each conflict, with a train or a restriction, that no earlier graph shows. With none, a general one."""
    findings = [found for found in report.findings if found.other_train is not None or found.rule == POSSESSION]
    waiting = conflicts_of(findings)
    finder = Finder(schedules)
    trains = [*schedules, *against]
    drawn = 0
    while waiting and drawn < MAX_GRAPHS:
        conflict = waiting.pop(0)
        train = finder.train(conflict.first, conflict.first.dates)
        if train is None:
            continue
        query = {"graph_conflict": str(conflict.number)}
        graph = train_graph(
            rules,
            query,
            highlighted=[train],
            neighbours=trains,
            findings=findings,
            bold_means=train.name,
            possessions=report.possessions,
        )
        if graph is None:
            continue
        drawn += 1
        shown = {row.number for row in graph.conflicts}
        waiting = [other for other in waiting if other.number not in shown]
        yield from _figure(graph, conflict.first.problem)
    if waiting:
        left_out = counted(len(waiting), "conflict")
        yield element("p", f"The limit is {MAX_GRAPHS} graphs, which leaves {left_out} not drawn.")
    if not drawn:
        yield from _general_graph(rules, schedules, against, day=day, possessions=report.possessions)


def _general_graph(
    rules: Rules,
    schedules: Sequence[Schedule],
    against: Sequence[Schedule],
    day: date | None,
    possessions: Sequence[Possession],
) -> Iterator[Element]:
    """The first train among those that it was checked against, or else the file's busiest hour."""
    day = day or next((first for train in schedules for first in train.dates), None)
    if day is None:
        return
    own = [train for train in schedules if day in set(train.dates)][:1] if against else []
    trains = [*schedules, *against]
    graph = train_graph(
        rules, {}, highlighted=own, neighbours=trains, day=day, bold_means="The train checked", possessions=possessions
    )
    if graph:
        yield from _figure(graph, "The first train checked" if own else "The busiest hour")


def _figure(graph: TrainGraph, heading: str) -> Iterator[Element]:
    key = [element("li", inline_svg(entry.sample), f" {entry.meaning}") for entry in graph.key]
    yield element("h3", heading)
    yield element(
        "figure",
        element("figcaption", f"{graph.title}. {' '.join(graph.notes)}"),
        element("div", inline_svg(graph.svg), class_="scrolls", tabindex=0),
        element("ul", *key, class_="key"),
    )
    if graph.restrictions:
        yield _table(("Restriction", "Where", "When", "What"), map(_restriction_row, graph.restrictions))
    if graph.conflicts:
        yield _table(("Mark", "Where", "What"), map(_conflict_row, graph.conflicts))


def _table(headings: Sequence[str], rows: Iterable[Element]) -> Element:
    heading_row = element("tr", *(element("th", words, scope="col") for words in headings))
    return element("table", element("thead", heading_row), element("tbody", *rows))


def _restriction_row(row: RestrictionRow) -> Element:
    return element(
        "tr",
        element("th", f"{row.label} ", _hint(row.possession.reference), scope="row"),
        element("td", row.possession.place),
        element("td", row.possession.times),
        element("td", f"{row.effect}."),
    )


def _conflict_row(row: ConflictRow) -> Element:
    return element(
        "tr",
        element("th", inline_svg(row.badge), scope="row", aria_label=f"{row.finding.severity} {row.number}"),
        element("td", row.where),
        element("td", f"{row.finding.message} ", _hint(f"{row.finding.clause}.")),
    )
