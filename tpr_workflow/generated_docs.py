"""The parts of the docs that are generated from the tables of procedures, checks and kinds of rule."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from consultations.clocks.figures import FIGURES
from consultations.procedure import DRAFT, PROCEDURES, Action, Branch, Party, Procedure
from planning.checks.schedules import CHECKS
from planning.rules.kinds import KINDS, OWN_COLUMNS

MARK = "<!-- Generated from here by `bin/tpr writedocs`. -->"
# Every procedure has these, and drawing them from every stage would hide the rest.
_NOT_DRAWN = ("withdraw", "revise", "cancel", "add_consultees")


def pages(docs: Path) -> Iterator[tuple[Path, str]]:
    """Each page as it should be: its own text, and then the generated part."""
    parts = {
        docs / "procedures" / f"{kind.kind.replace('_', '-')}.md": _procedure(kind) for kind in PROCEDURES.values()
    }
    parts |= {docs / "assumptions.md": _assumed_figures(), docs / "checks.md": _checks(), docs / "rules.md": _kinds()}
    for path, generated in parts.items():
        yield path, f"{path.read_text().partition(MARK)[0].rstrip()}\n\n{MARK}\n\n{generated}\n"


def _procedure(kind: Procedure) -> str:
    clocks = [
        (
            f"{clock.label} (`{clock.name}`)",
            _who(clock.held_by, ""),
            str(clock.timing) + (f". Paused at {_names(clock.paused_in)}" if clock.paused_in else ""),
            clock.silence,
            clock.clause,
        )
        for clock in kind.clocks
    ]
    actions = [(f"{a.label} (`{a.name}`)", _by(a), _names(a.stages), a.clause) for a in kind.actions]
    return "\n\n".join(
        [
            "## Stages",
            f"The API's `kind` is `{kind.kind}`. Revision, withdrawal and late notices are not drawn.",
            "\n".join(["```mermaid", "stateDiagram-v2", *(f"    {line}" for line in _diagram(kind)), "```"]),
            "## Clocks",
            _table(("Clock", "Who", "Length", "If nobody acts", "Clause"), clocks),
            "## Actions",
            _table(("Action", "Who", "From", "Clause"), actions),
        ]
    )


def _diagram(kind: Procedure) -> Iterator[str]:
    moves = [(action.label, action.stages, action.leads) for action in kind.actions if action.name not in _NOT_DRAWN]
    moves += [(f"Time runs out ({clock.name})", clock.runs_in, clock.leads) for clock in kind.clocks]
    arrows = [(start, *arrow) for label, stages, leads in moves for start in stages for arrow in _arrows(label, leads)]
    arrows = [(start, end, words) for start, end, words in arrows if start != end]
    drawn = {name for start, end, _ in arrows for name in (start, end)}
    yield from (f"{stage.name}: {stage.label}" for stage in kind.stages if stage.name in drawn)
    if kind.started_by:
        yield f"[*] --> {DRAFT}"
    for start, end, words in arrows:
        yield f"{start if kind.started_by or start != DRAFT else '[*]'} --> {end}: {words}"


def _arrows(label: str, leads: Sequence[Branch]) -> list[tuple[str, str]]:
    return [(branch.to, label + (f", if {branch.when}" if branch.when else "")) for branch in leads if not branch.rare]


def _who(party: Party, nobody: str) -> str:
    return str(party).capitalize() if party else nobody


def _by(action: Action) -> str:
    role = f" ({action.role.label})" if action.role != Action.role else ""
    return _who(action.by, "Automatic") + role + ("; can be recorded" if action.recordable else "")


def _names(stages: Iterable[str]) -> str:
    return ", ".join(f"`{stage}`" for stage in stages)


def _assumed_figures() -> str:
    rows = sorted((figure.label, figure.amount) for figure in FIGURES.values() if figure.assumed)
    return "\n\n".join(["## Assumed figures", _table(("Figure", "Default"), rows)])


def _checks() -> str:
    rows = [(f"`{rule}`", *about) for check in CHECKS for rule, about in check.finds.items()]
    return "\n\n".join(["## Every check on a schedule", _table(("Rule", "Finds", "Clause"), rows)])


def _kinds() -> str:
    kinds = [
        (f"`{k.name}`", k.meaning, k.unit, _names(column.name for column in (*k.conditions, *k.facts)))
        for k in KINDS.values()
    ]
    columns = [(f"`{name}`", column.meaning) for name, column in sorted(OWN_COLUMNS.items())]
    tables = _table(("Kind", "Means", "Unit", "Its own columns"), kinds), _table(("Column", "Holds"), columns)
    return "\n\n".join(["## Kinds of rule", *tables])


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (heading, ["---"] * len(heading), *rows)]
    return re.sub(r"\|  \|", "| |", "\n".join(lines))
