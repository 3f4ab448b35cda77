"""A report as JSON and as text, with findings that share a cause told as one problem."""

from typing import Any

from planning.checks.deeming import excuse_for
from planning.checks.findings import Report
from planning.checks.schedules import SCOPE
from planning.phrases import counted
from planning.rules import Rules


def summarise(report: Report, examples: int) -> dict[str, Any]:
    """Everything but the full list of findings."""
    problems = [
        {
            "rule": group[0].rule,
            "severity": group[0].severity,
            "problem": group[0].problem,
            "clause": group[0].clause,
            "case": group[0].case,
            "count": len(group),
            "existing": group[0].existing,
            "excuse": excuse_for(group[0]) if all(map(excuse_for, group)) else "",
            "examples": [
                f"{finding.message} Runs on {finding.dates}." if finding.dates else finding.message
                for finding in group[:examples]
            ],
        }
        for group in report.problems
    ]
    return {
        "verdict": verdict(report),
        "schedules": report.schedules,
        "trains": report.trains,
        "legs": report.legs,
        "errors": report.count("error"),
        "warnings": report.count("warning"),
        "problems": problems,
        "not_checked": report.not_checked,
        "notes": report.notes,
        "remarks": report.remarks,
        "reading": report.reading,
    }


def verdict(report: Report) -> str:
    """Never says "no errors" without saying that something was left unchecked."""
    errors, warnings = report.count("error"), report.count("warning")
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
    summary = summarise(report, examples=len(report.findings) if everything else 4)
    on_day = "" if report.trains is None else f", {counted(report.trains, 'train')} on that day"
    lines = [f"{counted(report.schedules, 'schedule')}{on_day}, {counted(report.legs, 'leg')}."]
    lines += [f"Rules: {edition.title}. {edition.provenance}" for edition in rules.editions]
    lines += ["", "Reading the file", *(f"  {warning}" for warning in report.reading)] if report.reading else []
    heading, hidden = "", False
    for problem in summary["problems"]:
        if heading != problem["severity"]:
            heading = problem["severity"]
            lines += ["", f"{heading.title()}s"]
        lines.append(f"  {problem['problem']}. {counted(problem['count'], 'finding')}. [{problem['clause']}]")
        shown = problem["examples"] if everything or heading == "error" else []
        lines += [f"      {example}" for example in shown]
        if shown and len(shown) < problem["count"]:
            lines.append(f"      ...and {problem['count'] - len(shown):,} more")
        hidden |= len(shown) < problem["count"]
    if notes := report.notes:
        shown = notes if everything else notes[:10]
        lines += ["", "Rules that you must apply yourself"]
        lines += [f"  {k['topic']}. {k['note']} [{k['clause']}]{_trains(k['trains'])}" for k in shown]
        lines += [f"  ...and {len(notes) - len(shown):,} more"] * (len(shown) < len(notes))
        hidden |= len(shown) < len(notes)
    if everything and report.remarks:
        lines += ["", "Remarks on how the Rules were transcribed"]
        lines += [f"  {remark['topic']}. {remark['note']} [{remark['clause']}]" for remark in report.remarks]
    lines += ["", "Not checked", *(f"  {item['reason']}{_trains(item['trains'])}" for item in report.not_checked)]
    lines += [f"  {SCOPE}", "", summary["verdict"] + (" Add --all to list every finding." if hidden else "")]
    return "\n".join(lines)


def _trains(names: list[str]) -> str:
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return f" ({', '.join(names[:5])}{more})" if names else ""
