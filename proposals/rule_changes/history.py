"""Every proposal that ever touched one value of the rules, as far as the reader may see it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple

from django.db.models import OuterRef, Subquery

from consultations.actions.deciding import MODIFY, REJECT, SET_ASIDE, VARIED
from consultations.models import Case, CorrectedEvent, Event
from consultations.record.inputs import typed
from consultations.record.visibility import Access, visible_cases
from participants.models import Organisation
from planning.dates.working_days import london_date
from planning.durations import show_duration
from planning.phrases import show_date
from planning.rules import Rule, Rules
from planning.rules.succession import versions_of
from proposals.kind import kind_of
from proposals.models import Adoption, ValueChange
from rulebook.rules import rules_in_force

# The events that leave a decided case undecided again, by their codes.
_REOPENINGS = {
    "sent_back": "An appeal sends it back, to be decided again",
    "outcome_overtaken": "The decision is undone, as a withdrawal or revision had arrived first",
    "decision_recalled": "The manager recalls the decision, to decide again",
}
_ANSWERS = ("responded", "decided", "appeal_determined", *_REOPENINGS)


class Happening(NamedTuple):
    at: datetime
    words: str
    # Which stretch or trains it is for, since a change can cover more or less than the value on the page.
    subject: str = ""


class ProposalOnValue(NamedTuple):
    case: Case
    # Earliest first.
    happenings: list[Happening]


class _Asked(NamedTuple):
    row: ValueChange
    at: datetime


@dataclass(frozen=True)
class _Response:
    version: int
    late: bool
    # Seconds, by the number of the change.
    values: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class _Decision:
    outcome: str
    version: int
    values: dict[str, int] = field(default_factory=dict)
    # The numbers of changes that were rejected one by one.
    rejected: Sequence[str] = ()


@dataclass(frozen=True)
class _Determination:
    effect: str
    already_set_aside: bool = False

    @property
    def changed_the_decision(self) -> bool:
        return self.effect in (VARIED, SET_ASIDE) and not self.already_set_aside


def proposals_on(rule: Rule, organisation: Organisation) -> list[ProposalOnValue]:
    """The latest first. For a headway, that is any proposal over a part of its stretch."""
    rules = rules_in_force()
    candidates = _candidates(rule, organisation, rules)
    cases = Case.objects.defer("content").select_related("proposer", "network").in_bulk(candidates)
    adoptions = Adoption.objects.prefetch_related("adopted_values").in_bulk(candidates)
    touching = {}
    for key, asks in candidates.items():
        if _adopts_changes(cases[key]):
            touching[key] = [asked for asked in asks if _touches(asked, adoptions.get(key), rule, rules)]
    events = _events_of([key for key, asks in touching.items() if asks])
    proposals = []
    for key in sorted(touching, reverse=True):
        if asks := touching[key]:
            access = Access(cases[key], organisation)
            happenings = [
                *_versions(asks, events[key], rules),
                *_counter_proposals(asks, events[key], access),
                *_outcomes(asks, events[key], adoptions.get(key)),
            ]
            proposals.append(ProposalOnValue(cases[key], sorted(happenings, key=lambda happening: happening.at)))
    return proposals


def _candidates(rule: Rule, organisation: Organisation, rules: Rules) -> dict[int, list[_Asked]]:
    """By the case's key, the changes of this kind at these places. The database can narrow them no further."""
    places = {rule.at, rule.to} if rule.to else {rule.at}
    if rule.kind == "headway":
        places |= rules.geography.order.get(rule.route, {}).keys()
    recorded = Event.objects.filter(case=OuterRef("case"), sequence=OuterRef("event_sequence"))
    rows = ValueChange.objects.filter(rule_kind=rule.kind, origin__in=places, case__in=visible_cases(organisation))
    candidates = defaultdict(list)
    for row in rows.annotate(asked_at=Subquery(recorded.values("effective_at"))):
        candidates[row.case_id].append(_Asked(row, row.asked_at))
    return candidates


def _adopts_changes(case: Case) -> bool:
    model = kind_of(case).model
    return model is not None and model.adopts_its_changes


def _touches(asked: _Asked, adoption: Adoption | None, rule: Rule, rules: Rules) -> bool:
    """A change names its value by places, so what it meant depends on the rules when it was asked or adopted."""
    days = {london_date(asked.at)}
    if adoption and asked.row.is_current:
        days.add(adoption.starts)
    change = asked.row.as_change()
    would_enter = (entered for day in days for entered in change.as_rules(rules.on(day), ""))
    return any(True for _ in versions_of(rule, would_enter, rules.geography))


def _events_of(case_keys: list[int]) -> dict[int, list[Event]]:
    """Without the data of a revision, which is a whole proposal."""
    of_cases = Event.objects.filter(case__in=case_keys)
    answers = of_cases.filter(code__in=_ANSWERS).select_related("about")
    answers = answers.exclude(correction__how=CorrectedEvent.How.STRUCK_OUT)
    events = defaultdict(list)
    for event in [*answers, *of_cases.filter(code="revised").defer("data")]:
        events[event.case_id].append(event)
    return events


def _versions(asks: list[_Asked], events: list[Event], rules: Rules) -> Iterator[Happening]:
    """What each version asked of the value, and each revision that stopped asking."""
    revisions = [event for event in events if event.code == "revised"]
    sequences = {asked.row.event_sequence for asked in asks}
    for sequence, together in groupby(asks, lambda asked: asked.row.event_sequence):
        for row, at in together:
            yield Happening(at, _asks_for(row), row.as_change().subject(rules))
        following = next((event for event in revisions if event.sequence > sequence), None)
        if following and following.sequence not in sequences:
            yield Happening(following.effective_at, "A revision leaves this value out")


def _asks_for(row: ValueChange) -> str:
    if row.new_seconds is None:
        return "The draft has no new value for it yet"
    version = f"Version {row.version}" if row.version else "The draft"
    replacing = "as a new value" if row.old_seconds is None else f"in place of {show_duration(row.old_seconds)}"
    return f"{version} asks for {show_duration(row.new_seconds)} {replacing}"


def _counter_proposals(asks: list[_Asked], events: list[Event], access: Access) -> Iterator[Happening]:
    for event in events:
        if event.code != "responded":
            continue
        response = typed(_Response, event.data)
        numbers = [str(asked.row.number) for asked in asks if asked.row.version == response.version]
        for number in numbers:
            if number in response.values and access.sees(event):
                words = f"{event.about} proposes {show_duration(response.values[number])} instead"
                yield Happening(event.effective_at, f"{words}, after its deadline" if response.late else words)


def _outcomes(asks: list[_Asked], events: list[Event], adoption: Adoption | None) -> Iterator[Happening]:
    """Each decision, and the last appeal that changed it. Every party sees both."""
    decisions = [event for event in events if event.code == "decided"]
    for decided in decisions:
        since = [event for event in events if event.sequence > decided.sequence]
        if reopened := next((event for event in since if event.code in _REOPENINGS), None):
            yield from _overturned(asks, decided, reopened)
        elif adoption and decided == decisions[-1]:
            yield from _standing(asks, decided, since, adoption)


def _overturned(asks: list[_Asked], decided: Event, reopened: Event) -> Iterator[Happening]:
    decision = typed(_Decision, decided.data)
    for row in (asked.row for asked in asks if asked.row.version == decision.version):
        seconds = _decided_seconds(row, decision)
        words = "rejects it" if seconds is None else f"adopts {show_duration(seconds)}"
        yield Happening(decided.effective_at, f"The decision {words}")
        yield Happening(reopened.recorded_at, _REOPENINGS[reopened.code])


def _standing(asks: list[_Asked], decided: Event, since: list[Event], adoption: Adoption) -> Iterator[Happening]:
    decision = typed(_Decision, decided.data)
    appeals = [
        event
        for event in since
        if event.code == "appeal_determined" and typed(_Determination, event.data).changed_the_decision
    ]
    in_the_rules = adoption.seconds()
    for row in (asked.row for asked in asks if asked.row.is_current):
        number = str(row.number)
        seconds = _decided_seconds(row, decision)
        if seconds is None:
            yield Happening(decided.effective_at, "The decision rejects it")
        else:
            # An appeal may have moved the day, and only the last one is kept.
            adopts = _adopts(seconds, None if appeals else adoption.starts)
            yield Happening(decided.effective_at, f"The decision adopts {adopts}")
        if appeals and number in in_the_rules:
            adopts = _adopts(in_the_rules[number], adoption.starts)
            yield Happening(appeals[-1].effective_at, f"After an appeal, the rules hold {adopts}")
        elif appeals and seconds is not None:
            yield Happening(appeals[-1].effective_at, "An appeal takes it out of the rules")


def _decided_seconds(row: ValueChange, decision: _Decision) -> int | None:
    """None if it was rejected."""
    number = str(row.number)
    if decision.outcome == REJECT or number in decision.rejected:
        return None
    return decision.values.get(number, row.new_seconds) if decision.outcome == MODIFY else row.new_seconds


def _adopts(seconds: int, starts: date | None) -> str:
    return f"{show_duration(seconds)} from {show_date(starts)}" if starts else show_duration(seconds)
