"""Takes every action of every kind, and reads its form and what it says afterwards. Each step keeps the rules."""

import inspect
import re
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from consultations import engine
from consultations.cases.confirmation import Witness
from consultations.engine import permissions
from consultations.forms import marks
from consultations.forms.nested import Group, Rows
from consultations.models import Deadline, Mail
from consultations.procedure import PROCEDURES, SIDE
from consultations.record.visibility import Access, parties_to
from planning.phrases import show_instant
from tests import payloads
from tests.consultations.step_rules import StepRules
from tests.payloads import CRITERIA, new_srt, tovr, train, value_change
from tests.world import WORDING

WAIT = ("", "wait", {})
OBJECTION = {"position": "counter_proposal", "items": {"1": "No."}}
APPEAL = [WAIT, ("NR", "decide", {}), ("GW", "appeal", {})]
CONSULTED = [("NR", "notify", {}), ("GW", "respond", {})]
LACKS_AN_SRT = ("GW", "tovr", tovr(train(day="2026-12-10", timing_load="387")))
RETIMED = {"trains": [{"train": "1", "outcome": "modify", "retime_minutes": "2"}]}
MISROUNDED = new_srt("4", kind="srt", timing_load="345")
# For each kind, ways through it. At every point on them, each action not yet seen is tried and then undone.
WALKS = {
    "tpr_change": [
        (
            ("XR", "tpr_change", WORDING),
            [
                ("NR", "notify", {}),
                ("GW", "respond", {"position": "joint_investigation"}),
                ("NR", "open_investigation", {}),
                ("NR", "record_investigation", {}),
                *APPEAL,
            ],
        ),
        (("XR", "tpr_change", WORDING | value_change(MISROUNDED)), []),
    ],
    "eas_change": [(("FL", "eas_change", payloads.eas_change()), [*CONSULTED, *APPEAL])],
    "psn_amendment": [
        (
            ("NR", "psn_amendment", payloads.psn_amendment()),
            [("NR", "notify", {}), ("GW", "respond", {"position": "extension"}), *APPEAL],
        )
    ],
    "rules_revision": [
        (
            ("NR", "rules_revision", payloads.revision("2027-12-12")),
            [("NR", "notify", {}), ("GW", "respond", OBJECTION), *APPEAL],
        ),
        (("RFLI", "rules_revision", payloads.revision("2028-05-21", network="ccos", changes=[MISROUNDED])), []),
    ],
    "nr_variation": [
        (
            ("RFLI", "nr_variation", payloads.variation()),
            [
                ("RFLI", "notify", {}),
                ("GW", "respond", {}),
                WAIT,
                ("RFLI", "require_bids", {}),
                ("GW", "bid", {}),
                ("RFLI", "decide", {}),
                ("GW", "appeal", {}),
                ("GW", "confirm", {}),
            ],
        )
    ],
    "capacity_study": [
        (
            ("FL", "capacity_study", payloads.study()),
            [
                ("NR", "challenge", {}),
                ("FL", "answer_challenge", {}),
                ("NR", "quote", {}),
                ("FL", "take_up", {}),
                ("NR", "propose_extension", {}),
                ("NR", "start_study", {}),
                ("NR", "finish_study", {}),
                ("NR", "deliver", {}),
            ],
        ),
        (("FL", "capacity_study", payloads.study()), [("NR", "refuse", {}), ("FL", "appeal", {})]),
    ],
    "tovr": [
        (
            ("XR", "tovr", tovr(train("08:01½", "2026-12-10"))),
            [("RFLI", "decide", {"outcome": "reject"}), ("XR", "appeal", {})],
        ),
        (("XR", "tovr", tovr(train("09:00", "2026-12-10"))), [("RFLI", "decide", RETIMED)]),
        (
            LACKS_AN_SRT,
            [
                ("GW", "ask_for_srts", {}),
                ("RFLI", "calculate", {}),
                WAIT,
                ("RFLI", "decide", {}),
                ("RFLI", "inform", {}),
            ],
        ),
    ],
    "new_srts": [
        (LACKS_AN_SRT, [("GW", "ask_for_srts", {}), ("GW", "withdraw", {})]),
        (
            LACKS_AN_SRT,
            [
                ("GW", "propose_srts", {}),
                ("RFLI", "assure", {}),
                WAIT,
                ("RFLI", "decide", {}),
                ("RFLI", "inform", {}),
                ("GW", "appeal", {}),
            ],
        ),
    ],
}
WORDS = ("comments", "reasons", "grounds", "details", "terms", "aspects", "commentary", "summary", "text", "outcome")


def input_for(form, action, start):
    """Valid input. Whatever a form does not have, it ignores."""
    if action.name in ("redact", "request_redaction"):
        first_entry, _ = form.fields["event"].choices[1]
        return {"event": first_entry, "reasons": "Sent in error."}
    if action.name in ("edit", "submit", "revise"):
        return start | {"what_changed": "A little."}
    soon = timezone.localdate() + timedelta(45)
    data = dict.fromkeys(WORDS, "Words.") | CRITERIA | {"source_data": "Runs.", "changes": [new_srt()]}
    data |= {
        "supports": True,
        "passed": True,
        "agree": True,
        "severity": "2",
        "category": "2",
        "checked_elsewhere": True,
    }
    data |= {
        "until": soon,
        "report_by": soon,
        "starts": soon,
        "delivery": soon + timedelta(400 if "extension" in action.name else 60),
    }
    data |= form.starting_values() if "paths" in form.fields else {}
    for name in ("position", "outcome", "effect", "appellant", "notice", "visibility"):
        if choices := getattr(form.fields.get(name), "choices", None):
            data[name], _ = choices[0]
    if "consultees" in form.fields:
        offered = [code for code, _ in form.fields["consultees"].choices if code in ("GW", "HX")]
        data["consultees"] = offered[:1] or ["FL"]
    if "problems" in form.fields:
        data["problems"] = [key for key, _ in form.fields["problems"].choices]
    for name, value in (("answers", "Noted."), ("bids", "accept")):
        if name in form.fields:
            data[name] = dict.fromkeys(form.fields[name].parts, value)
    if (form.case.kind, action.name) == ("tovr", "decide"):
        data["outcome"] = "reject"
    return data


def parts_of(form):
    """The form, and a blank of each kind of row and group in it."""
    yield form
    for field in form.fields.values():
        if isinstance(field, Rows):
            yield field.blank()
        elif isinstance(field, Group):
            yield from field.shown()


def check_the_marks(case, action, party):
    """Nothing marked optional is asked for, by an empty form or anywhere in the form's code."""
    empty = engine.build_form(action, case=case, party=party, data={}, files=None, at=timezone.now())
    assert [name for name in empty.errors if name in empty.fields and marks.is_optional(empty[name])] == []
    for form in parts_of(engine.blank_form(action, case, party)):
        checks = [getattr(form, name) for name in ("clean", "check_together") if hasattr(form, name)]
        asked_for = re.findall(r'self\.need\(\s*"(\w+)"', "".join(map(inspect.getsource, checks)))
        assert [name for name in asked_for if name in form.fields and marks.is_optional(form[name])] == []
        order = list(form.fields)
        for name, condition in form.shown_for.items():
            if name in order and condition.field in order:
                assert order.index(condition.field) < order.index(name), f"{name} comes before what it depends on"


def check_the_confirmation(world, case, action, party, data):
    user = world.user(party.pk)
    mailed_before = list(Mail.objects.values_list("pk", flat=True))
    witness = Witness()
    case = engine.perform(case, action.name, user, data, alongside=witness.begin)
    said = witness.confirm(case, action, user)

    assert re.fullmatch(r"[A-Z].{15,}\.", said.happened)
    assert re.fullmatch(r"[A-Z].{15,}\.", said.next)
    mailed = {mail.organisation for mail in case.mails.exclude(pk__in=mailed_before)}
    assert said.told.reached == mailed - {party}
    access = Access(case, party)
    visible = access.only_visible(case.deadlines.filter(is_current=True))
    named = re.findall(r"\w{3} \d+ \w{3} \d{4}, \d\d:\d\d", said.next)
    assert set(named) <= {show_instant(deadline.due_at) for deadline in visible}
    own = [deadline for deadline in visible if deadline.state == Deadline.State.OPEN and deadline.about_id == party.pk]
    if own and case.procedure.stage(case.stage).awaits & access.party:
        assert named


# Each needs a mistake to put right, so tests/corrections/ takes them.
CORRECTIONS = {"set_aside_deeming", "recall_decision", "strike_out_response", "put_back"}


def try_what_is_new(world, case, start, seen):
    for party in parties_to(case):
        every_action = [*case.procedure.actions, *SIDE]
        for action in permissions.available(Access(case, party), world.user(party.pk), every_action):
            form = engine.blank_form(action, case, party)
            if action.name in seen | CORRECTIONS or (action.name == "resend" and not form.fields["notice"].choices):
                continue
            if action.name == "request_redaction" and len(form.fields["event"].choices) == 1:
                continue  # this party has yet to write anything
            seen.add(action.name)
            check_the_marks(case, action, party)
            with transaction.atomic():
                check_the_confirmation(world, case, action, party, data=input_for(form, action, start))
                transaction.set_rollback(True)


def try_what_the_service_does(case, rules):
    for action in case.procedure.actions:
        is_new = (case.kind, action.name) not in rules.actions_taken
        # A request can be paused only if it lacks an SRT, and the walks that have such a request do pause it.
        if is_new and not action.by and case.stage in action.stages and action.name != "pause_for_srts":
            with transaction.atomic():
                engine.set_off(case, action.name, {"reasons": "Words.", "why": "Words.", "stage": "choosing"})
                transaction.set_rollback(True)


def take(world, case, who, name, start, more):
    case = case.children.first() or case
    case.refresh_from_db()
    if name == "wait":
        world.sweep(world.deadline(case, "responses_close").due_at)
        return
    action = case.procedure.action(name)
    form = engine.blank_form(action, case, world.user(who).organisation)
    world.act(who, case, name, **input_for(form, action, start) | more)


@pytest.mark.parametrize("kind", PROCEDURES)
def test_every_action_says_what_it_did_and_marks_only_what_is_optional(world, monkeypatch, kind):
    rules = StepRules(monkeypatch)
    payloads.load_timetable(every=12 if kind == "tovr" else 96)
    payloads.record_psn(world)
    seen = set()

    for (who, opened_as, start), steps in WALKS[kind]:
        case = world.open(who, opened_as, draft=True, **start)
        for step in [(who, "submit", {}), *steps, None]:
            case.refresh_from_db()
            for subject in (each for each in (case, *case.children.all()) if each.kind == kind):
                try_what_is_new(world, subject, start, seen)
                try_what_the_service_does(subject, rules)
            if step:
                who, name, more = step
                take(world, case, who=who, name=name, start=start, more=more)
            rules.check_at_rest()

    # Every notice arrives on these walks, so none is left to record.
    offered = {action.name for action in (*PROCEDURES[kind].actions, *SIDE) if action.by}
    assert seen | {"record_notice"} == offered - CORRECTIONS
    assert {(kind, action.name) for action in PROCEDURES[kind].actions} <= rules.actions_taken
