"""Plays random actions, time jumps, calendar changes and sweeps on every procedure."""

import os
from collections import Counter
from datetime import timedelta
from random import Random

import pytest
from django.db import transaction
from django.utils import timezone

from consultations.engine import permissions
from consultations.forms.receipt import Receipt
from consultations.inbox.todo import SECTIONS, Inbox
from consultations.models import Case, Deadline
from consultations.models.deadline import Chaser
from consultations.procedure import PROCEDURES
from consultations.record.step import chain_fault
from consultations.record.visibility import Access, parties_to
from consultations.record.wording import describe
from consultations.refusals import Refused
from participants.models import Holiday
from tests import payloads
from tests.consultations.step_rules import StepRules
from tests.payloads import CRITERIA, headway, new_srt, tovr, train, value_change
from tests.proposals import snapshots
from tests.world import WORDING, london

SHORT = {"respond": 2, "require": 1, "bid": 2, "decide": 1, "confirm": 1, "publish": 2}
SRTS = {"proposed_srts": [new_srt()], "source_data": "A model."}
STARTS = {
    "tpr_change": [("XR", WORDING), ("NR", WORDING), ("XR", WORDING | value_change(headway(), starts="2030-05-19"))],
    "eas_change": [("FL", payloads.eas_change())],
    "psn_amendment": [("NR", payloads.psn_amendment())],
    "rules_revision": [("NR", payloads.revision("2027-12-12"))],
    "nr_variation": [("RFLI", payloads.variation()), ("RFLI", payloads.variation("2026-12-05", periods=SHORT))],
    "capacity_study": [("FL", payloads.study())],
    "tovr": [("XR", tovr(train(departs, "2026-12-10"))) for departs in ("09:00", "08:01")],
    "new_srts": [
        ("GW", tovr(train(day="2026-12-10", timing_load="387"), **more))
        for more in ({}, SRTS, SRTS | {"urgency": "expedited"}, {"urgency": "very_short_notice"})
    ],
}
# A longer search: TPR_WALKS=200 bin/test tests/proposals/test_random_walks.py
WALKS = int(os.environ.get("TPR_WALKS", 6))
STEPS = 25
SETTLED = ("met", "met_late", "expired", "withheld", "cancelled")


def input_for(random, case, action, party, start):
    """Input that is usually valid. Whatever a form does not have, it ignores."""
    pick = random.choice
    soon = timezone.localdate() + timedelta(random.randint(1, 60))
    if action.name in ("edit", "submit", "revise"):
        return start | {"what_changed": "A little."}
    consulted = list(case.consultees.values_list("organisation", flat=True))
    data = {
        "consultees": sorted({*(consulted if action.name == "notify" else ()), *random.sample(["GW", "XR", "FL"], 2)}),
        "position": pick(["agree", "counter_proposal", "joint_investigation", "extension", "accept", "dispute"]),
        "outcome": pick(["accept", "accept", "reject"]),
        "appellant": case.appeals.filter(outcome="").values_list("organisation", flat=True).first(),
        "effect": pick(["stands", "varied", "set_aside"]),
        **{name: random.random() < 0.7 for name in ("supports", "passed", "agree")},
        **dict.fromkeys(
            ("comments", "reasons", "grounds", "details", "terms", "aspects", "commentary", "summary"), "Words."
        ),
        **{"source_data": "Runs.", "changes": [new_srt()], "running_times_confirmed": True, **CRITERIA},
        **{
            "until": soon,
            "report_by": soon,
            "starts": soon,
            "delivery": soon + timedelta(30),
            "severity": "2",
            "category": "2",
        },
    }
    if action.name == "record_appeal_outcome":
        data["outcome"] = "upheld"
    if action.name == "require_bids":
        data["consultees"] = consulted[:2]
    form = action.form(None, None, case=case, organisation=party, at=timezone.now()) if action.form else None
    if form and "position" in form.fields:
        data["position"] = pick([key for key, _ in form.fields["position"].choices])
        data["items"] = {"1": "No."} if data["position"] != "agree" else {}
    for name, value in (("answers", "Noted."), ("bids", "accept")):
        data[name] = dict.fromkeys(form.fields[name].parts, value) if form and name in form.fields else {}
    return data


def act(world, random, start, taken, step_rules):
    case = random.choice(list(Case.objects.order_by("id")))
    parties = parties_to(case)
    offered = [
        (party, action)
        for party in parties
        for action in permissions.available(Access(case, party), world.user(party.pk), case.procedure.actions)
    ]
    # Mostly something that moves the case on, sometimes a way out, and sometimes anything at all.
    onward = [
        (party, action)
        for party, action in offered
        if action.name not in ("withdraw", "revise", "recheck", "acknowledge")
    ]
    anything = [(party, action) for party in parties for action in case.procedure.actions]
    party, action = random.choice(random.choices([onward, offered, anything], [14, 1, 2])[0] or anything)
    who = party.pk
    receipt = None
    if action.recordable and random.random() < 0.2:
        who = case.network.manager_id
        receipt = Receipt(party, timezone.now() - timedelta(hours=random.choice([0, 30, 200])), "post")
    acted = case.events.exclude(actor=None).count()
    try:
        world.act(
            who,
            case,
            action.name,
            receipt=receipt,
            work=random.random() < 0.9,
            **input_for(random, case, action, party, start),
        )
        taken[case.kind, action.name] += 1
    except Refused as refusal:
        step_rules.inputs.clear()  # a step that its effect refuses never finishes
        assert refusal.reason
        assert case.events.exclude(actor=None).count() == acted


def check_every_case(before):
    for case in Case.objects.all():
        snapshots.check(case)
        running = list(case.deadlines.filter(state__in=Deadline.RUNNING))
        if case.procedure.stage(case.stage).final:
            assert running == []
        else:
            family = {case, *case.children.all()}
            has_a_turn = any(task.case in family for party in parties_to(case) for task in tasks_of(party))
            has_a_clock = Deadline.objects.filter(case__in=family, state="open").exists()
            is_chased = Chaser.objects.filter(case=case).exists()
            assert has_a_turn or has_a_clock or is_chased, f"{case} is stranded at {case.stage}"
        expiries = case.events.filter(code__in=("deemed_agreed", "no_response", "no_bid", "deeming_withheld"))
        keys = [(event.code, event.about_id, event.data["due_at"]) for event in expiries]
        assert len(keys) == len(set(keys))
    for row in Deadline.objects.all():
        was = before.get(row.pk)
        if was and was.state in SETTLED:
            # The one change to a settled deadline is proof that its holder did answer.
            is_corrected = was.state in ("expired", "withheld") and row.state in ("met", "met_late")
            if not is_corrected:
                assert (row.state, row.settled_at) == (was.state, was.settled_at)
        before[row.pk] = row


def declare_a_holiday(random, network):
    day = timezone.localdate() + timedelta(random.randint(0, 9))
    holiday, _ = Holiday.objects.get_or_create(day=day, name="Declared")
    holiday.networks.add(network)
    network.note_calendar_change()


def wait(world, random):
    """Until within a second of the next deadline, or for some hours."""
    due = Deadline.objects.filter(state="open", due_at__gt=timezone.now()).first()
    near = due.due_at + timedelta(seconds=random.choice([-1, 0, 1])) if due else None
    if near and random.random() < 0.5:
        world.at(near)
    else:
        world.at(timezone.now() + timedelta(hours=random.choice([1, 20, 150])))


@pytest.mark.parametrize(
    "kind",
    [
        kind if kind in ("tovr", "new_srts") else pytest.param(kind, marks=pytest.mark.before_release)
        for kind in PROCEDURES
    ],
)
@pytest.mark.slow
def test_no_case_is_stranded_no_deadline_settles_twice_and_every_chain_verifies(world, kind, monkeypatch):
    step_rules = StepRules(monkeypatch)
    payloads.load_timetable(every=96)
    payloads.record_psn(world)
    taken = Counter()

    for seed in range(WALKS):
        random = Random(seed)
        world.at(london("2026-10-05 10:00"))
        with transaction.atomic():
            who, start = random.choice(STARTS[kind])
            case = world.open(who, "tovr" if kind == "new_srts" else kind, draft=random.random() < 0.2, **start)
            before = {}
            for _ in range(STEPS):
                move = random.choices(["act", "wait", "sweep", "holiday"], [12, 4, 3, 1])[0]
                if move == "act":
                    act(world, random, start, taken, step_rules)
                elif move == "holiday":
                    declare_a_holiday(random, case.network)
                else:
                    wait(world, random)
                if move == "sweep":
                    world.sweep()
                    assert not Deadline.objects.filter(state="open", due_at__lte=timezone.now()).exists()
                check_every_case(before)
                step_rules.check_at_rest()
            for case in Case.objects.all():
                assert chain_fault(case) is None
                assert all(describe(event).headline for event in case.events.all())
            transaction.set_rollback(True)
    assert len({name for own_kind, name in taken if own_kind == kind}) >= 3


def tasks_of(party):
    inbox = Inbox(party.users.first())
    return (task for name in SECTIONS for task in inbox.tasks(list(inbox.rows(name))))
