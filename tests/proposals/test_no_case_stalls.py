"""At every stage of every kind, a clock runs or somebody is reminded, however long nobody acts."""

from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from consultations.models import Case
from consultations.models.deadline import Chaser
from consultations.procedure import PROCEDURES
from tests import payloads
from tests.consultations.over_the_api import done
from tests.consultations.test_every_action import LACKS_AN_SRT, WAIT, take
from tests.payloads import tovr, train
from tests.world import WORDING

REJECTED = {"outcome": "reject", "rejected": ["1", "2", "3"]}
SET_ASIDE = {"outcome": "upheld", "effect": "set_aside"}


def appealed_by(appellant, manager):
    return [(appellant, "appeal", {}), (manager, "record_appeal_outcome", SET_ASIDE)]


CONSULTED = [("NR", "notify", {}), ("GW", "respond", {}), WAIT, ("NR", "decide", REJECTED), *appealed_by("GW", "NR")]
CALCULATED = [("GW", "ask_for_srts", {}), ("RFLI", "calculate", {}), WAIT]
# For each kind, ways that between them pass through all its stages.
WAYS = {
    "tpr_change": [(("XR", "tpr_change", WORDING), CONSULTED)],
    "eas_change": [(("FL", "eas_change", payloads.eas_change()), CONSULTED)],
    "psn_amendment": [(("NR", "psn_amendment", payloads.psn_amendment()), CONSULTED)],
    "rules_revision": [(("NR", "rules_revision", payloads.revision("2027-12-12")), CONSULTED)],
    "nr_variation": [
        (
            ("RFLI", "nr_variation", payloads.variation()),
            [
                ("RFLI", "notify", {}),
                WAIT,
                ("RFLI", "require_bids", {}),
                ("GW", "bid", {}),
                ("RFLI", "decide", REJECTED),
                *appealed_by("GW", "RFLI"),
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
                ("NR", "start_study", {}),
                ("NR", "finish_study", {}),
                ("NR", "deliver", {}),
            ],
        ),
        (("FL", "capacity_study", payloads.study()), [("NR", "refuse", {}), *appealed_by("FL", "NR")]),
    ],
    "tovr": [
        (("XR", "tovr", tovr(train(day="2026-12-10"))), [("RFLI", "decide", REJECTED), *appealed_by("XR", "RFLI")]),
        (LACKS_AN_SRT, [*CALCULATED, ("RFLI", "decide", {}), ("RFLI", "inform", {})]),
    ],
    "new_srts": [
        (LACKS_AN_SRT, [("GW", "propose_srts", {})]),
        (LACKS_AN_SRT, [*CALCULATED, ("RFLI", "decide", REJECTED), ("RFLI", "inform", {}), *appealed_by("GW", "RFLI")]),
    ],
}


def is_open(case):
    case.refresh_from_db()
    return not case.procedure.stage(case.stage).final


def check_that_it_is_not_forgotten(world, case):
    """Left alone for two years, it has either ended or still brings mail each month."""
    assert case.deadlines.filter(state="open").exists() or Chaser.objects.filter(case=case).exists(), case.stage
    stage = case.stage
    now = timezone.now()
    with transaction.atomic():
        world.sweep(now + timedelta(days=730))
        for month in (1, 2):
            sent = case.mails.filter(state="sent").count()
            world.sweep(now + timedelta(days=730 + 35 * month))
            assert not is_open(case) or case.mails.filter(state="sent").count() > sent, stage
        transaction.set_rollback(True)
    world.at(now)


@pytest.mark.slow
@pytest.mark.parametrize("kind", PROCEDURES)
def test_every_stage_has_a_clock_or_a_recurring_reminder(world, kind):
    payloads.load_timetable(every=96)
    payloads.record_psn(world)
    seen = set()
    started = timezone.now()
    for (who, opened_as, start), steps in WAYS[kind]:
        world.at(started)
        with transaction.atomic():
            opened = world.open(who, opened_as, draft=True, **start)
            for step in [(who, "submit", {}), *steps, None]:
                for case in Case.objects.filter(kind=kind).exclude(stage__in=seen):
                    seen.add(case.stage)
                    check_that_it_is_not_forgotten(world, case)
                if step:
                    actor, name, more = step
                    take(world, opened, who=actor, name=name, start=start, more=more)
            transaction.set_rollback(True)
    assert seen == {stage.name for stage in PROCEDURES[kind].stages if not stage.final}


def test_whoever_is_awaited_is_reminded_weekly_until_it_acts(world):
    case = world.open("FL", "capacity_study", **payloads.study())
    world.mailed()
    world.sweep("2026-10-12 08:59")
    assert world.mailed() == set()
    done(world, "NR", case, "comment", text="We are looking at it.", visibility="private")
    world.sweep("2026-10-12 09:00")
    assert "Next step: Review the remit and quote" in world.mail("NR")[-1].body
    assert world.mailed() == {"NR"}

    world.at("2026-10-14 10:00")
    done(world, "NR", case, "challenge", severity="2", reasons="It is milder.")
    world.mailed()
    world.sweep("2026-10-19 09:00")
    assert world.mailed() == set()
    world.sweep("2026-10-21 09:00")
    assert world.mailed() == {"FL"}

    done(world, "FL", case, "withdraw")
    world.mailed()
    world.sweep("2026-12-01 09:00")
    assert world.mailed() == set()


def test_the_reminder_of_a_draft_is_as_private_as_the_draft(world):
    case = world.propose(draft=True)
    world.sweep("2026-11-02 09:00")
    assert world.mailed() == {"XR"}
    done(world, "XR", case, "submit", **WORDING)
    assert "chased" not in world.api("NR").get(f"/api/v1/cases/{case}/events/").text
