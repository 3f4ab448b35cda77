"""The parts of the docs that are generated from the tables of procedures, checks and kinds of rule."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from consultations.clocks.figures import FIGURES
from consultations.procedure import DRAFT, PROCEDURES, Action, Branch, Party, Procedure
from planning.checks.schedules import CHECKS
from planning.rules.kinds import KINDS, OWN_COLUMNS
from tpr_workflow.glossary.markdown import glossary_as_markdown

MARK = "<!-- Generated from here by `bin/tpr writedocs`. -->"
# Every procedure has these, and drawing them from every stage would hide the rest.
_NOT_DRAWN = ("withdraw", "revise", "cancel", "add_consultees")


class _Arrow(NamedTuple):
    start: str
    end: str
    words: str


def pages(docs: Path) -> Iterator[tuple[Path, str]]:
    """Each page as it should be: its own text, and then the generated part."""
    parts = {f"procedures/{kind.replace('_', '-')}.md": _procedure(procedure) for kind, procedure in PROCEDURES.items()}
    parts |= {
        "assumptions.md": _assumed_figures(),
        "checks.md": _checks(),
        "glossary.md": glossary_as_markdown(),
        "rules.md": _kinds_of_rule(),
    }
    for name, generated in parts.items():
        own_text = (docs / name).read_text().partition(MARK)[0].rstrip()
        yield docs / name, f"{own_text}\n\n{MARK}\n\n{generated}\n"


def _procedure(procedure: Procedure) -> str:
    clocks = [
        (
            f"{clock.label} (`{clock.name}`)",
            _who(clock.held_by, ""),
            str(clock.timing) + (f". Paused at {_names(clock.paused_in)}" if clock.paused_in else ""),
            clock.silence,
            clock.clause,
        )
        for clock in procedure.clocks
    ]
    actions = [
        (f"{action.label} (`{action.name}`)", _who_may_take(action), _names(action.stages), action.clause)
        for action in procedure.actions
    ]
    return "\n\n".join(
        [
            "## Stages",
            f"In the API, this procedure's `kind` is `{procedure.kind}`. The diagram leaves out revising, withdrawing "
            "and notifying another organisation, which are listed under Actions.",
            "\n".join(["```mermaid", "stateDiagram-v2", *(f"    {line}" for line in _diagram(procedure)), "```"]),
            "## Clocks",
            _table(("Clock", "Who must act", "Length", "If nobody acts", "Clause"), clocks),
            "## Actions",
            _table(("Action", "Who", "Allowed at these stages", "Clause"), actions),
        ]
    )


def _diagram(procedure: Procedure) -> Iterator[str]:
    arrows: list[_Arrow] = []
    for action in procedure.actions:
        if action.name not in _NOT_DRAWN:
            arrows += _arrows(action.label, action.stages, action.leads)
    for clock in procedure.clocks:
        arrows += _arrows(f"Time runs out ({clock.name})", clock.runs_in, clock.leads)
    drawn = {name for arrow in arrows for name in (arrow.start, arrow.end)}
    yield from (f"{stage.name}: {stage.label}" for stage in procedure.stages if stage.name in drawn)
    if procedure.started_by:
        yield f"[*] --> {DRAFT}"
    for arrow in arrows:
        # A case that nobody starts has no draft.
        start = "[*]" if arrow.start == DRAFT and not procedure.started_by else arrow.start
        yield f"{start} --> {arrow.end}: {arrow.words}"


def _arrows(label: str, stages: Iterable[str], leads: Sequence[Branch]) -> Iterator[_Arrow]:
    for stage in stages:
        for branch in leads:
            if not branch.rare and branch.to != stage:
                yield _Arrow(stage, branch.to, f"{label}, if {branch.when}" if branch.when else label)


def _who(party: Party, nobody: str) -> str:
    return str(party).capitalize() if party else nobody


def _who_may_take(action: Action) -> str:
    role = f" ({action.role.label})" if action.role != Action.role else ""
    recorded = "; the manager can record it for them" if action.recordable else ""
    return _who(action.by, "Automatic") + role + recorded


def _names(stages: Iterable[str]) -> str:
    return ", ".join(f"`{stage}`" for stage in stages)


def _assumed_figures() -> str:
    rows = sorted((figure.label, figure.amount) for figure in FIGURES.values() if figure.assumed)
    return "\n\n".join(["## Assumed figures", _table(("Figure", "Default"), rows)])


def _checks() -> str:
    rows = [(f"`{rule}`", *about) for check in CHECKS for rule, about in check.finds.items()]
    return "\n\n".join(["## Every check on a schedule", _table(("Rule", "Finds", "Clause"), rows)])


def _kinds_of_rule() -> str:
    kinds = [
        (f"`{kind.name}`", kind.meaning, kind.unit, _names(column.name for column in (*kind.conditions, *kind.facts)))
        for kind in KINDS.values()
    ]
    columns = [(f"`{name}`", column.meaning) for name, column in sorted(OWN_COLUMNS.items())]
    return "\n\n".join(
        [
            "## Kinds of rule",
            _table(("Kind", "Means", "Unit", "Its own columns"), kinds),
            "### Columns",
            "What each kind's own columns hold.",
            _table(("Column", "Holds"), columns),
        ]
    )


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (heading, ["---"] * len(heading), *rows)]
    return re.sub(r"\|  \|", "| |", "\n".join(lines))
