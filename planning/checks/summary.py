"""A report as JSON and as text, with findings that share a cause told as one problem."""

from typing import Any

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
            "count": len(group),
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
    return f"{text}."


def as_json(report: Report, rules: Rules) -> dict[str, Any]:
    editions = [edition.title for edition in rules.editions]
    findings = [finding.as_json() for finding in report.findings]
    return summarise(report, examples=1) | {"rules": editions, "scope": SCOPE, "findings": findings}


def as_text(report: Report, rules: Rules, everything: bool) -> str:
    summary = summarise(report, examples=len(report.findings) if everything else 4)
    on_day = "" if report.trains is None else f", {counted(report.trains, 'train')} on that day"
    lines = [f"{counted(report.schedules, 'schedule')}{on_day}, {counted(report.legs, 'leg')}."]
    lines += [f"Rules: {edition.title}. {edition.provenance}" for edition in rules.editions]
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
    lines += ["", "Not checked"]
    for item in report.not_checked:
        more = len(item["trains"]) - 5
        trains = ", ".join(item["trains"][:5]) + (f" and {more:,} more" if more > 0 else "")
        lines.append(f"  {item['reason']}" + (f" ({trains})" if trains else ""))
    lines += [f"  {SCOPE}", "", summary["verdict"] + (" Add --all to list every finding." if hidden else "")]
    return "\n".join(lines)
