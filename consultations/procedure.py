"""The shape of a procedure table. Permissions, buttons, the API's actions and the docs all come from one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import Flag, auto
from typing import TYPE_CHECKING, Any

from django.db.models import Q

from consultations.models import Case, Deadline, Event
from consultations.refusals import Unknown
from consultations.registry import PROCEDURES as PROCEDURES
from consultations.registry import SIDE as SIDE
from consultations.registry import register as register
from participants.models import Organisation, Role

if TYPE_CHECKING:
    from consultations.clocks.timing import Timing
    from consultations.corrections.remedies import Corrections
    from consultations.forms.base import ActionForm
    from consultations.outcomes import Outcome
    from consultations.record.step import Step
    from consultations.record.visibility import Access
    from consultations.record.wording import Row

DRAFT = "draft"


class Party(Flag):
    """What an organisation is to a case. An action by NOBODY is one that the service takes itself."""

    NOBODY = 0
    PROPOSER = auto()
    MANAGER = auto()
    CONSULTEE = auto()
    # A Timetable Participant that is no party to the case, once a decision that anyone may appeal has been made.
    PARTICIPANT = auto()

    def __str__(self) -> str:
        return " or ".join(str(party.name).lower() for party in self) or "the service"


@dataclass(frozen=True)
class Stage:
    """`awaits` and `task` say whose turn it is and for what, even where no clock runs."""

    name: str
    label: str
    awaits: Party = Party.NOBODY
    task: str = ""
    final: bool = False


@dataclass(frozen=True)
class Branch:
    """Leads to the stage `to` when `test` holds after the step's effect.

    `when` is the test in words, for the docs. Their diagrams leave out a branch that is `rare`.
    """

    to: str
    when: str = ""
    test: Callable[["Step"], bool] = lambda step: True
    rare: bool = False


# Raises a refusal if the organisation may not act at that time.
Check = Callable[["Access", datetime], None]
# A section of the case page: its template, and a function that gives the template's context.
Panel = tuple[str, Callable[["Access"], dict[str, Any]]]


@dataclass(frozen=True)
class Action:
    """Something that a party can do to a case. `effect` does it, once the engine has checked it and its form."""

    name: str
    label: str
    by: Party
    # With none, it is a side action: possible at every stage of every kind, and in no procedure's table.
    stages: tuple[str, ...]
    effect: Callable[["Step"], None]
    form: "type[ActionForm] | None" = None
    clause: str = ""
    role: Role = Role.PLANNER
    # The first branch that holds is taken. With none, the stage stays.
    leads: tuple[Branch, ...] = ()
    # The clocks, by name, whose deadlines the acting party meets by taking it.
    meets: tuple[str, ...] = ()
    # Further conditions, which raise a refusal: who is entitled is asked before the stage, and the guard after.
    entitled: Check | None = None
    guard: Check | None = None
    # The manager may record it for another party, with its true time of receipt.
    recordable: bool = False
    # Stages in which it still counts, if it was received before the case reached them.
    overtaken_in: tuple[str, ...] = ()
    # Pages offer it first.
    primary: bool = False
    # On cases that match this, it goes on the to-do list of whoever may take it, even out of their turn.
    prompted_by: Q | None = None
    # Undoes what overtook it. It runs before the form is checked, and only in the stages of `overtaken_in`.
    rewind: Callable[["Step"], None] | None = None


@dataclass(frozen=True)
class Preparation:
    """Slow work that a clock's expiry needs, which is done before any lock is taken. It gives the step's `data`."""

    # The result, if it can be had at once. Otherwise None.
    at_hand: Callable[[Deadline], Mapping[str, Any] | None]
    work_out: Callable[[Deadline], Mapping[str, Any]]
    # Changes whenever the result could. If it has moved by the time of the lock, the work is done again.
    stamp: Callable[[Case], object]


@dataclass(frozen=True)
class Clock:
    """Runs, once for each holder, while the case is in one of its stages. Leaving them cancels it."""

    name: str
    label: str
    clause: str
    timing: "Timing"
    runs_in: tuple[str, ...]
    held_by: Party
    # What happens if nobody acts: in words, and as a function that returns the deadline's new state.
    silence: str
    on_expiry: Callable[["Step", Deadline], Deadline.State]
    leads: tuple[Branch, ...] = ()
    paused_in: tuple[str, ...] = ()
    # Narrows `held_by`, where only some of those organisations have this clock.
    holders: Callable[[Case], Iterable[Organisation | None]] | None = None
    reminds: Callable[[Deadline], bool] = lambda deadline: deadline.about_id is not None
    # A right that its holder may use, and not a duty.
    optional: bool = False
    restarts_on_revision: bool = True
    # Its holder's silence is agreement.
    deems: bool = False
    # Its expiry reads or changes the timetable, the rules or the register, or sets going a clock whose expiry does.
    # Such deadlines are settled in one order across all cases, and before anything later changes those.
    in_order: bool = False
    # Only for a clock that is `in_order`.
    preparation: Preparation | None = None

    @property
    def nature(self) -> Deadline.Nature:
        if self.optional:
            return Deadline.Nature.RIGHT
        return Deadline.Nature.DEEMING if self.deems else Deadline.Nature.DUTY


@dataclass(frozen=True)
class Mentions:
    """The trains and places that a search should find a case by."""

    headcodes: Sequence[str] = ()
    places: Sequence[str] = ()


@dataclass(frozen=True)
class Procedure:
    """One kind of case: its stages, what can be done at each, and the clocks that run meanwhile."""

    kind: str
    label: str
    summary: str
    # How its cases' references start, such as TOVR in TOVR-2026-0001.
    prefix: str
    stages: tuple[Stage, ...]
    actions: tuple[Action, ...]
    clocks: tuple[Clock, ...]
    # A case's `content` in words.
    describe: Callable[[dict[str, Any]], "list[Row]"]
    # The label of each value that `Case.outcome` can take.
    outcomes: Mapping[str, str]
    # What this kind adds to a decision, and to a response, in words.
    describe_decision: Callable[[Event], "list[Row]"] = lambda event: []
    describe_response: Callable[[Event], "list[Row]"] = lambda event: []
    # For each operator whose trains it affects, by code: a summary, then a line for each. None until that is known.
    affects: Callable[[Case], Mapping[str, list[str]] | None] = lambda case: {}
    mentions: Callable[[Case], Mentions] = lambda case: Mentions()
    # The parts of a case's `content` that a consultee can answer one by one, numbered from 1.
    items: Callable[[dict[str, Any]], "list[Row]"] = lambda content: []
    # Who may start one; NOBODY if only another case can.
    started_by: Party = Party.PROPOSER | Party.MANAGER
    # Further sections of the case page: a template and what it needs.
    panels: tuple[Panel, ...] = ()
    # The same across the whole width, for sections that also depend on the page's query string.
    wide_panels: tuple[tuple[str, Callable[["Access", Mapping[str, str]], dict[str, Any]]], ...] = ()
    # With these, the page opens on them, then `wide_panels`, then `way_out_panels`, and the proposal comes after.
    verdict_panels: tuple[Panel, ...] = ()
    way_out_panels: tuple[Panel, ...] = ()
    # Tags for those of these cases that this organisation should notice in a list, by each case's key.
    tags: Callable[[Organisation, Sequence[Case]], Mapping[int, str]] = lambda organisation, cases: {}
    # Writes a case's `content` to the kind's own model. `Step.set_content` calls it with each draft and version.
    store: Callable[[Case], None] = lambda case: None
    # How its decisions take effect and are undone. With none, an appeal's outcome is only recorded.
    outcome: "Outcome[Any] | None" = None
    # How the expiry of its own clocks is set aside, and any way of its own to recall a decision.
    corrections: "Corrections | None" = None

    @property
    def is_open_to_all(self) -> bool:
        """Whether every Timetable Participant sees its decision, is told of it, and may appeal."""
        return any(Party.PARTICIPANT in action.by for action in self.actions)

    def stage(self, name: str) -> Stage:
        return next(stage for stage in self.stages if stage.name == name)

    def clock(self, name: str) -> Clock:
        return next(clock for clock in self.clocks if clock.name == name)

    def clause_of(self, action: Action) -> str:
        """An action with no clause of its own rests on the one that starts the procedure."""
        return action.clause or (self.actions[0].clause if action.stages else "")

    def action(self, name: str) -> Action:
        for action in (*self.actions, *SIDE):
            if action.name == name:
                return action
        raise Unknown(f"This kind of case has no action called '{name[:40]}'.")


def tags_for(organisation: Organisation, cases: Sequence[Case]) -> dict[int, str]:
    tags: dict[int, str] = {}
    for kind in {case.kind for case in cases}:
        tags |= PROCEDURES[kind].tags(organisation, [case for case in cases if case.kind == kind])
    return tags


def to(stage: str) -> tuple[Branch, ...]:
    """For `leads`, where the next stage is always the same."""
    return (Branch(stage),)
