"""A decision that was made in error is recalled, and made again."""

import pytest

from rulebook.models import Edition
from tests.appeal_outcomes import appeal, determine
from tests.consultations.over_the_api import deadline_of, done, send, shown
from tests.corrections.steps import WHY, a_tovr, correct, position
from tests.payloads import load_timetable, train
from tests.proposals import crossing
from tests.proposals.test_outcomes import WAYS_TO_REJECT, decided_change, new_srts
from tests.world import DECISION

RECALL = "recall_decision"


@pytest.mark.slow
@pytest.mark.parametrize("kind", WAYS_TO_REJECT)
def test_every_kind_is_decided_again_with_a_fresh_right_of_appeal(world, kind):
    make, rejecting = WAYS_TO_REJECT[kind]
    case = make(world)
    manager = case.network.manager_id
    assert send(world, manager, case, RECALL, reasons=WHY).status_code == 409
    for action, data in rejecting:
        done(world, manager, case, action, **data)
    done(world, "GW", case, "appeal", grounds="It is wrong.")
    world.at("2026-10-07 10:00")
    body = correct(world, manager, case, RECALL)
    assert (body["stage"], body["outcome"], WHY in world.mail("GW")[-1].body) == ("redeciding", "", True)
    assert deadline_of(world, "GW", case, "decide_again", manager) == ("open", "2026-10-14T17:00")
    for action, data in rejecting:
        done(world, manager, case, action, **data)
    assert done(world, "GW", case, "appeal", grounds="It is still wrong.")["stage"] == "appealed"


def test_the_rules_go_back_and_a_participant_that_was_told_of_the_decision_is_told_of_the_recall(world):
    case = decided_change(world)
    world.sweep("2026-10-20 10:00")
    world.mailed()
    correct(world, "RFLI", case, RECALL)
    assert Edition.objects.get(case=case.reference).withdrawn == "The decision was undone."
    assert "HX" in world.mailed()
    assert "No longer stands: Decision: accepted" in world.pages("HX").get(case.get_absolute_url()).text


@pytest.mark.slow
def test_what_a_panel_determined_cannot_be_recalled(world):
    case = decided_change(world)
    appeal(world, case, "GW")
    determine(world, case, "GW", "set_aside")
    refused = send(world, "RFLI", case, RECALL, reasons=WHY)
    assert (refused.status_code, refused.json()["clause"]) == (409, "Network Code D5")


@pytest.mark.slow
def test_after_a_recall_a_deemed_consultee_can_be_heard_before_the_new_decision(world):
    case = world.consulting("GW")
    world.sweep("2026-10-20 10:00")
    world.decide(case)
    correct(world, "NR", case, RECALL)
    assert correct(world, "NR", case, "set_aside_deeming")["stage"] == "consulting"
    assert deadline_of(world, "NR", case, "decide", "NR")[0] == "open"
    done(world, "GW", case, "respond", position="agree")
    assert (done(world, "NR", case, "decide", **DECISION)["stage"], position(world, "NR", case, "GW")) == (
        "decided",
        ("agree", True),
    )


@pytest.mark.slow
def test_a_recalled_grant_leaves_the_timetable_and_is_never_deemed(world):
    case = a_tovr(world)
    crossing.accept(world, "RFLI", case)
    correct(world, "RFLI", case, RECALL)
    world.sweep("2026-10-30 10:00")
    assert (world.stage(case), crossing.running()) == ("redeciding", [])
    assert (crossing.accept(world, "RFLI", case)["stage"], len(crossing.running())) == ("closed", 1)


@pytest.mark.slow
def test_a_later_amendment_stands_and_the_manager_is_told_of_the_clash(world):
    load_timetable(first="2026-11-16", last="2026-11-16")
    cases = []
    for departs in ("08:10", "08:30"):
        cases.append(crossing.bid(world, train(departs, train="9U12", uid="U00012")))
        crossing.accept(world, "RFLI", cases[-1])
    earlier, later = cases
    correct(world, "RFLI", earlier, RECALL)
    assert crossing.running("9U12") == [("9U12", "08:30")]
    recalls = [mail for who in ("RFLI", "XR") for mail in world.mail(who) if "recalled" in mail.subject]
    assert [later in mail.body for mail in recalls] == [True, False]


@pytest.mark.slow
def test_srts_can_be_recalled_before_the_parties_are_informed(world):
    srts = new_srts(world)
    done(world, "RFLI", srts, "decide", **DECISION)
    assert correct(world, "RFLI", srts, RECALL)["stage"] == "redeciding"


@pytest.mark.slow
def test_on_a_crossing_train_a_manager_recalls_only_its_own_answer(world):
    load_timetable(every=96)
    crossing.load_western()
    case = crossing.bid(world, crossing.westbound())
    crossing.retime(world, "RFLI", case, "3")
    assert send(world, "NR", case, RECALL, reasons=WHY).status_code == 403
    crossing.accept(world, "NR", case)
    answers = {answer["network"]: answer["state"] for answer in correct(world, "NR", case, RECALL)["answers"]}
    assert (answers, crossing.running()) == ({"ccos": "answered", "nr": "awaited"}, [])
    crossing.accept(world, "NR", case)
    assert crossing.running() == [("9Z01", "09:07")]

    # Without the retiming, the train is not the one that Network Rail accepted.
    correct(world, "RFLI", case, RECALL)
    assert [answer["state"] for answer in shown(world, "XR", case)["answers"]] == ["awaited", "awaited"]
    crossing.accept(world, "RFLI", case)
    crossing.accept(world, "NR", case)
    assert crossing.running() == [("9Z01", "09:04")]
