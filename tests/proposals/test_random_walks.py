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
from consultations.procedure import PROCEDURES
from consultations.record.step import chain_fault
from consultations.record.visibility import Access, parties_to
from consultations.record.wording import describe
from consultations.refusals import Refused
from participants.models import Holiday
from tests import payloads
from tests.payloads import CRITERIA, new_srt, tovr, train
from tests.world import WORDING, london

SHORT = {"respond": 2, "require": 1, "bid": 2, "decide": 1, "confirm": 1, "publish": 2}
SRTS = {"proposed_srts": [new_srt()], "source_data": "A model."}
STARTS = {
    "tpr_change": [("XR", WORDING), ("NR", WORDING)],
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
WALKS, STEPS = int(os.environ.get("TPR_WALKS", 8)), 25
SETTLED = ("met", "met_late", "expired", "withheld", "cancelled")


def input_for(random, case, action, party, start):
    """Input that is usually valid. Whatever a form does not have, it ignores."""
    pick, soon = random.choice, timezone.localdate() + timedelta(random.randint(1, 60))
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


def act(world, random, start, taken):
    case = random.choice(list(Case.objects.order_by("id")))
    parties = parties_to(case)
    offered = [
        (p, a)
        for p in parties
        for a in permissions.available(Access(case, p), world.user(p.pk), case.procedure.actions)
    ]
    # Mostly something that moves the case on, sometimes a way out, and sometimes anything at all.
    onward = [
        (party, action)
        for party, action in offered
        if action.name not in ("withdraw", "revise", "recheck", "acknowledge")
    ]
    anything = [(party, action) for party in parties for action in case.procedure.actions]
    party, action = random.choice(random.choices([onward, offered, anything], [14, 1, 2])[0] or anything)
    who, receipt = party.pk, None
    if action.recordable and random.random() < 0.2:
        who, receipt = (
            case.network.manager_id,
            Receipt(party, timezone.now() - timedelta(hours=random.choice([0, 30, 200])), "post"),
        )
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
        assert refusal.reason
        assert case.events.exclude(actor=None).count() == acted


def check_every_case(before):
    for case in Case.objects.all():
        running = list(case.deadlines.filter(state__in=Deadline.RUNNING))
        if case.procedure.stage(case.stage).final:
            assert running == []
        else:
            family = {case, *case.children.all()}
            has_a_turn = any(task.case in family for party in parties_to(case) for task in tasks_of(party))
            has_a_clock = Deadline.objects.filter(case__in=family, state="open").exists()
            assert has_a_turn or has_a_clock, f"{case} is stranded at {case.stage}"
        expiries = case.events.filter(code__in=("deemed_agreed", "no_response", "no_bid", "deeming_withheld"))
        keys = [(event.code, event.about_id, event.data["due_at"]) for event in expiries]
        assert len(keys) == len(set(keys))
    for row in Deadline.objects.all():
        was = before.get(row.pk)
        # The one change to a settled deadline is proof that its holder did answer.
        if was and was[0] in SETTLED and not (was[0] in ("expired", "withheld") and row.state in ("met", "met_late")):
            assert (row.state, row.settled_at) == was
        before[row.pk] = row.state, row.settled_at


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=[pytest.mark.tour] * (k not in ("tovr", "new_srts"))) for k in PROCEDURES]
)
def test_no_case_is_stranded_no_deadline_settles_twice_and_every_chain_verifies(world, kind):
    payloads.load_timetable(every=96)
    payloads.record_psn(world)
    taken = Counter()

    for seed in range(WALKS):
        random = Random(seed)
        world.at(london("2026-10-05 10:00"))
        with transaction.atomic():
            who, start = random.choice(STARTS[kind])
            case, before = (
                world.open(who, "tovr" if kind == "new_srts" else kind, draft=random.random() < 0.2, **start),
                {},
            )
            for _ in range(STEPS):
                move = random.choices(["act", "wait", "sweep", "holiday"], [12, 4, 3, 1])[0]
                if move == "act":
                    act(world, random, start, taken)
                elif move == "holiday":
                    day = timezone.localdate() + timedelta(random.randint(0, 9))
                    Holiday.objects.get_or_create(day=day, name="Declared")[0].networks.add(case.network)
                    case.network.note_calendar_change()
                else:
                    due = Deadline.objects.filter(state="open", due_at__gt=timezone.now()).first()
                    near = due and due.due_at + timedelta(seconds=random.choice([-1, 0, 1]))
                    world.at(
                        near
                        if near and random.random() < 0.5
                        else timezone.now() + timedelta(hours=random.choice([1, 20, 150]))
                    )
                if move == "sweep":
                    world.sweep()
                    assert not Deadline.objects.filter(state="open", due_at__lte=timezone.now()).exists()
                check_every_case(before)
            for case in Case.objects.all():
                assert chain_fault(case) is None
                assert all(describe(event).headline for event in case.events.all())
            transaction.set_rollback(True)
    assert len({name for own_kind, name in taken if own_kind == kind}) >= 3


def tasks_of(party):
    inbox = Inbox(party.users.first())
    return (task for name in SECTIONS for task in inbox.tasks(list(inbox.rows(name))))
