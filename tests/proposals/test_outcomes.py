"""What an appeal's outcome does to a case of any kind (National 3.5.4, Network Code D5)."""

import pytest
from django.db import transaction
from django.utils import timezone

from consultations import outcomes
from consultations.actions.determining import DETERMINATION_CLOCKS, OutcomeForm
from consultations.actions.stages import REDECIDING
from consultations.models import Deadline
from consultations.record.step import Step, chain_fault
from participants.models import Role
from proposals.kinds import KINDS
from proposals.models import CapacityStudy
from proposals.rule_changes.adoption import RULES, Adopted
from rulebook.models import Edition
from tests import payloads
from tests.appeal_outcomes import appeal, determine, post, refusal
from tests.payloads import CRITERIA, headway, new_srt, tovr, train, value_change
from tests.world import DECISION

REJECTION = DECISION | {"outcome": "reject"}


def consulted(world, case, *consultees):
    consultees = consultees or ("GW",)
    world.notify(case, *consultees, who=case.network.manager_id)
    for consultee in consultees:
        world.act(consultee, case, "respond", position="agree")
    return case


def decided_change(world, **decision):
    case = consulted(world, world.propose(**value_change(headway())), "GW", "FL")
    return world.decide(case, "RFLI", **decision)


def a_psn_amendment(world):
    payloads.record_psn(world)
    return consulted(world, world.open("NR", "psn_amendment", **payloads.psn_amendment()))


def a_tovr(world, **more):
    payloads.load_timetable(first="2026-11-16", last="2026-11-16", every=120)
    return world.open("GW", "tovr", **tovr(train("09:06", train="1Z77", **more)))


def new_srts(world):
    srts = a_tovr(world, timing_load="387").children.get()
    world.act("GW", srts, "propose_srts", changes=[new_srt()], source_data="A model.")
    world.act("RFLI", srts, "assure", passed=True, consultees=["XR"])
    return world.act("XR", srts, "respond", position="agree")


# For each kind: a case that is ready for its decision, and the manager's actions that reject it.
REJECTING = [("decide", REJECTION)]
WAYS_TO_REJECT = {
    "tpr_change": (lambda world: consulted(world, world.propose()), REJECTING),
    "eas_change": (lambda world: consulted(world, world.open("FL", "eas_change", **payloads.eas_change())), REJECTING),
    "psn_amendment": (a_psn_amendment, REJECTING),
    "rules_revision": (
        lambda world: consulted(world, world.open("NR", "rules_revision", **payloads.revision("2027-12-12"))),
        [("decide", {"rejected": ["1", "2", "3"], "reasons": "None is needed.", **CRITERIA})],
    ),
    "nr_variation": (
        lambda world: consulted(world, world.open("RFLI", "nr_variation", **payloads.variation())),
        REJECTING,
    ),
    "capacity_study": (
        lambda world: world.open("GW", "capacity_study", **payloads.study()),
        [("refuse", {"reasons": "It is not needed."})],
    ),
    "tovr": (a_tovr, REJECTING),
    "new_srts": (new_srts, [*REJECTING, ("inform", {})]),
}


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.kind)
def test_every_kind_has_an_outcome_and_all_that_an_appeal_needs(kind):
    assert isinstance(kind.outcome, outcomes.Outcome)
    assert issubclass(kind.action("record_appeal_outcome").form, OutcomeForm)
    assert {clock.name for clock in DETERMINATION_CLOCKS} <= {clock.name for clock in kind.clocks}
    assert any(REDECIDING in action.stages and action.role == Role.DECISION_MAKER for action in kind.actions)


@pytest.mark.slow
@pytest.mark.parametrize("kind", WAYS_TO_REJECT)
def test_a_rejection_that_is_set_aside_is_decided_again_and_can_be_appealed_again(world, kind):
    make, rejecting = WAYS_TO_REJECT[kind]
    case = make(world)
    manager = case.network.manager_id

    def reject():
        for action, data in rejecting:
            response = post(world, manager, case, action, **data)
            assert response.status_code == 200, response.json()

    reject()
    appeal(world, case, "GW")
    world.at("2026-10-07 10:00")
    determine(world, case, "GW", "set_aside")
    assert (case.stage, case.outcome, case.decided_at) == ("redeciding", "", None)
    assert world.due(case, "decide_again") == "2026-10-14 17:00 BST"
    assert "The manager must decide again" in world.mail("GW")[-1].body

    world.at("2026-10-13 10:00")
    reject()
    assert world.deadline(case, "decide_again").state == "met"
    last_day = "2026-11-03 17:00 GMT" if kind == "rules_revision" else "2026-10-20 17:00 BST"
    assert (case.outcome, world.due(case, "appeal", "GW")) == ("reject", last_day)
    appeal(world, case, "GW")
    assert (case.stage, chain_fault(case)) == ("appealed", None)


@pytest.mark.slow
def test_the_new_decision_takes_effect_and_an_appeal_against_the_old_one_cannot_touch_it(world):
    case = decided_change(world, outcome="reject")
    appeal(world, case, "XR", "GW", "FL")
    determine(world, case, "XR", "set_aside")
    assert "none to vary" in refusal(world, case, "GW", "varied", values={"1": "4"})
    determine(world, case, "GW", "set_aside")
    assert (case.stage, case.events.filter(code="sent_back").count()) == ("redeciding", 1)

    world.sweep("2026-10-13 09:00")
    assert world.deadline(case, "decide_again").state == "overdue"
    world.decide(case, "RFLI")
    appeal(world, case, "GW")
    assert "appellant" in refusal(world, case, "FL", "set_aside")
    determine(world, case, "GW", "stands", outcome="dismissed")
    world.sweep("2026-10-21 09:00")
    assert (world.stage(case), case.outcome, Edition.objects.get().withdrawn) == ("closed", "accept", "")


@pytest.mark.parametrize("outcome", ["withdrawn", "dismissed"])
def test_an_appeal_that_did_not_succeed_changes_nothing(world, outcome):
    case = decided_change(world)
    appeal(world, case, "GW")
    assert "leaves the decision as it is" in refusal(world, case, "GW", "set_aside", outcome=outcome)
    assert "leaves the decision as it is" in refusal(world, case, "GW", "varied", outcome=outcome, values={"1": "4"})
    determine(world, case, "GW", "stands", outcome=outcome)
    assert (case.outcome, Edition.objects.get().withdrawn) == ("accept", "")


def test_a_variation_in_words_alone_stays_with_the_manager_until_it_is_entered(world):
    case = decided_change(world)
    appeal(world, case, "GW")
    determine(world, case, "GW", "varied")
    assert "has yet to take effect" in world.mail("GW")[-1].body
    assert world.due(case, "give_effect") == "2026-10-12 17:00 BST"

    world.sweep("2026-10-20 09:00")
    assert (world.stage(case), world.deadline(case, "give_effect").state) == ("appealed", "overdue")
    assert "Enter the variation" in refusal(world, case, "GW", "stands")
    determine(world, case, "GW", "varied", values={"1": "2½"})
    assert (case.stage, case.outcome, world.deadline(case, "give_effect").state) == ("closed", "varied", "met_late")
    assert [rule["value"] for rule in Edition.objects.get(withdrawn="").rules] == [150]


def test_the_manager_can_say_that_a_variation_changes_nothing_here(world):
    case = decided_change(world)
    appeal(world, case, "GW")
    assert "Choose one" in refusal(world, case, "GW", "varied", nothing_to_enter=True, values={"1": "4"})
    determine(world, case, "GW", "varied", nothing_to_enter=True)
    assert "varied, in nothing that is held here" in world.mail("GW")[-1].body
    assert not case.deadlines.filter(name="give_effect").exists()


def test_a_rejection_that_is_varied_in_words_alone_is_decided_again(world):
    case = world.open("GW", "capacity_study", **payloads.study())
    world.act("NR", case, "refuse", reasons="It is not needed.")
    appeal(world, case, "GW")
    determine(world, case, "GW", "varied")
    quote = {"category": "3", "terms": "No charge.", "starts": "2026-10-12", "delivery": "2026-12-11"}
    assert post(world, "NR", case, "quote", **quote).status_code == 200
    assert (case.stage, case.outcome, world.deadline(case, "decide_again").state) == ("quoted", "", "met")


@pytest.mark.slow
def test_a_rejection_that_one_appeal_varied_and_another_sets_aside_is_undone_and_decided_again(world):
    case = decided_change(world, outcome="reject")
    appeal(world, case, "XR", "GW")
    determine(world, case, "XR", "varied", values={"1": "2½"})
    assert Edition.objects.filter(withdrawn="").count() == 1
    determine(world, case, "GW", "set_aside")
    assert (case.stage, Edition.objects.filter(withdrawn="").count()) == ("redeciding", 0)


@pytest.mark.slow
def test_setting_aside_ends_the_task_of_entering_another_appeals_variation(world):
    case = decided_change(world)
    appeal(world, case, "XR", "GW", "FL")
    determine(world, case, "XR", "varied")
    determine(world, case, "GW", "set_aside")
    assert not case.deadlines.filter(name="give_effect", state__in=Deadline.RUNNING).exists()
    determine(world, case, "FL", "stands", outcome="dismissed")
    assert (case.outcome, case.events.filter(code="rules_restored").count()) == ("set_aside", 1)
    assert "had already been set aside" in world.mail("FL")[-1].body


def test_applying_twice_or_undoing_twice_does_nothing_more(world):
    case = decided_change(world)
    step = Step(case, timezone.now())
    with transaction.atomic():
        RULES.apply(step, Adopted.by(case))
        assert (Edition.objects.count(), step.announcements) == (1, [])
        RULES.undo(step)
        RULES.undo(step)
    assert [event.code for event, _ in step.announcements] == ["rules_restored"]


@pytest.mark.slow
def test_srts_that_are_set_aside_leave_the_trains_that_were_granted_and_tell_the_manager(world):
    srts = world.decide(new_srts(world), "RFLI")
    world.act("RFLI", srts, "inform")
    request = world.decide(srts.parent, "RFLI", checked_elsewhere=True)
    appeal(world, srts, "XR")
    determine(world, srts, "XR", "set_aside")
    assert f"{request} needed these SRTs" in world.mail("RFLI")[-1].body
    assert "needed these SRTs" not in world.mail("XR")[-1].body


def test_an_emailed_delivery_date_does_not_replace_one_that_was_proposed_after_it(world):
    case = world.open("GW", "capacity_study", **payloads.study())
    world.act("NR", case, "quote", category="3", terms="No charge.", starts="2026-10-12", delivery="2026-12-11")
    world.act("GW", case, "take_up")
    world.at("2026-10-08 10:00")
    world.act("GW", case, "propose_extension", delivery="2027-01-15", reasons="More options.")
    emailed = world.receipt("GW", "2026-10-06 10:00", by="email")
    world.act("NR", case, "propose_extension", receipt=emailed, delivery="2026-12-18", reasons="One more option.")
    assert str(CapacityStudy.of(case).later_delivery) == "2027-01-15"
    assert "kept as superseded" in world.mail("GW")[-1].body
