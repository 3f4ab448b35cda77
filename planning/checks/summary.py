"""A report as JSON and as text, with findings that share a cause told as one problem."""

from typing import Any

from planning.checks.deeming import excuse_for
from planning.checks.findings import Finding, Report
from planning.checks.schedules import SCOPE
from planning.phrases import counted
from planning.rules import Rules

# How much the text shows, unless it is asked for everything.
_EXAMPLES_SHOWN = 4
_NOTES_SHOWN = 10
_TRAINS_NAMED = 5


def summarise(report: Report, examples: int) -> dict[str, Any]:
    """Everything but the full list of findings. Each problem has at most this many `examples`."""
    return {
        "verdict": verdict(report),
        "schedules": report.schedules,
        "trains": report.trains,
        "legs": report.legs,
        "errors": report.count("error"),
        "warnings": report.count("warning"),
        "problems": [_problem(group, examples) for group in report.problems],
        "not_checked": report.not_checked,
        "notes": report.notes,
        "remarks": report.remarks,
        "reading": report.reading,
    }


def _problem(findings: list[Finding], examples: int) -> dict[str, Any]:
    first = findings[0]
    return {
        "rule": first.rule,
        "severity": first.severity,
        "problem": first.problem,
        "clause": first.clause,
        "case": first.case,
        "count": len(findings),
        "existing": first.existing,
        "excuse": excuse_for(first) if all(map(excuse_for, findings)) else "",
        "examples": [
            f"{finding.message} Runs on {finding.dates}." if finding.dates else finding.message
            for finding in findings[:examples]
        ],
    }


def verdict(report: Report) -> str:
    """Never says "no errors" without saying that something was left unchecked."""
    errors = report.count("error")
    warnings = report.count("warning")
    problems = sum(group[0].severity == "error" for group in report.problems)
    text = f"{counted(errors, 'error')} in {counted(problems, 'problem')}" if errors else "No errors found"
    if warnings:
        text += f", {counted(warnings, 'warning')}"
    if report.not_checked:
        text += f", {counted(len(report.not_checked), 'item')} not checked"
    if report.notes:
        text += f", {counted(len(report.notes), 'note')} to read"
    return f"{text}."


def as_json(report: Report, rules: Rules) -> dict[str, Any]:
    editions = [edition.title for edition in rules.editions]
    findings = [finding.as_json() | {"excuse": excuse_for(finding)} for finding in report.findings]
    return summarise(report, examples=1) | {"rules": editions, "scope": SCOPE, "findings": findings}


def as_text(report: Report, rules: Rules, everything: bool) -> str:
    summary = summarise(report, examples=len(report.findings) if everything else _EXAMPLES_SHOWN)
    errors = [problem for problem in summary["problems"] if problem["severity"] == "error"]
    warnings = [problem for problem in summary["problems"] if problem["severity"] == "warning"]
    notes = report.notes
    on_day = "" if report.trains is None else f", {counted(report.trains, 'train')} on that day"

    lines = [f"{counted(report.schedules, 'schedule')}{on_day}, {counted(report.legs, 'leg')}."]
    lines += [f"Rules: {edition.title}. {edition.provenance}" for edition in rules.editions]
    lines += _section("Reading the file", report.reading)
    lines += _section("Errors", _problem_lines(errors, with_examples=True))
    lines += _section("Warnings", _problem_lines(warnings, with_examples=everything))
    lines += _section("Rules that you must apply yourself", _note_lines(notes, everything))
    if everything:
        lines += _section("Remarks on how the Rules were transcribed", [_note(remark) for remark in report.remarks])
    not_checked = [f"{item['reason']}{_trains(item['trains'])}" for item in report.not_checked]
    lines += _section("Not checked", [*not_checked, SCOPE])

    has_more = warnings or len(notes) > _NOTES_SHOWN or any(error["count"] > _EXAMPLES_SHOWN for error in errors)
    hint = " Add --all to list every finding." if has_more and not everything else ""
    lines += ["", summary["verdict"] + hint]
    return "\n".join(lines)


def _section(heading: str, lines: list[str]) -> list[str]:
    return ["", heading, *(f"  {line}" for line in lines)] if lines else []


def _problem_lines(problems: list[dict[str, Any]], with_examples: bool) -> list[str]:
    lines = []
    for problem in problems:
        lines.append(f"{problem['problem']}. {counted(problem['count'], 'finding')}. [{problem['clause']}]")
        if with_examples:
            lines += [f"    {example}" for example in problem["examples"]]
            if more := problem["count"] - len(problem["examples"]):
                lines.append(f"    ...and {more:,} more")
    return lines


def _note_lines(notes: list[dict[str, Any]], everything: bool) -> list[str]:
    shown = notes if everything else notes[:_NOTES_SHOWN]
    lines = [f"{_note(note)}{_trains(note['trains'])}" for note in shown]
    if more := len(notes) - len(shown):
        lines.append(f"...and {more:,} more")
    return lines


def _note(note: dict[str, Any]) -> str:
    return f"{note['topic']}. {note['note']} [{note['clause']}]"


def _trains(names: list[str]) -> str:
    if not names:
        return ""
    more = f" and {len(names) - _TRAINS_NAMED:,} more" if len(names) > _TRAINS_NAMED else ""
    return f" ({', '.join(names[:_TRAINS_NAMED])}{more})"
