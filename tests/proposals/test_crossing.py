"""A train that crosses networks is bid once, and each manager on its way answers it (CCOS 6.1.6).

The clock starts on Mon 5 Oct 2026 at 10:00, so each answer is due on Mon 12 Oct at 17:00.
"""

from dataclasses import replace

import pytest

from consultations.models import Case, FigureSetting, FurtherNetwork, NetworkAnswer
from planning.drafting.timing_a_train import retimed
from planning.formats.csv_export import write_schedules
from proposals.models import SlotRequest
from tests.payloads import load_timetable, tovr, train
from tests.proposals.crossing import GROUNDS, accept, act, bid, load_western, read, retime, running, westbound
from tests.world import upload

IN_THE_CORE = "Paddington Elizabeth Line"


@pytest.fixture
def world(world):
    load_timetable(every=96)
    load_western()
    return world


def answers(case):
    return {answer["network"]: answer["state"] for answer in case["answers"]}


def answer_deadlines(case):
    rows = [row for row in case["deadlines"] if row["name"] == "answer"]
    return {row["organisation"]: (row["state"], row["due_at"][:10]) for row in rows}


def to_do(world, who):
    sections = (world.api(who).get(f"/api/v1/to-do/{name}/").json()["results"] for name in ("due", "untimed"))
    return sum(len(tasks) for tasks in sections)


def requested(reference):
    return SlotRequest.of(Case.objects.get(reference=reference)).requested[0].schedule


def modify(world, who, reference, schedule, **more):
    file = upload("modified.csv", write_schedules([schedule]))
    grounds = {"reasons": "Capacity.", "considerations": '{"c": "It protects performance."}'}
    return accept(world, who, reference, modified_schedules=file, **grounds, **more)


def test_a_train_wholly_in_the_core_is_not_heathrows_to_grant(world):
    response = world.api("XR").post("/api/v1/cases/", tovr(train(), network="hal", kind="tovr"))
    assert response.status_code == 400
    assert "is on the Crossrail core (CCOS) [ccos] network, and not on Heathrow" in response.content.decode()


def test_each_manager_sees_it_is_told_and_must_answer(world):
    reference = bid(world, westbound())
    assert world.mailed() == {"XR", "RFLI", "NR"}
    assert world.api("HAL").get(f"/api/v1/cases/{reference}/").status_code == 404
    listed = world.api("NR").get("/api/v1/cases/?network=nr").json()["results"]
    assert [case["reference"] for case in listed] == [reference]
    assert "submitted" in world.api("NR").get("/api/v1/events/").content.decode()
    assert (to_do(world, "RFLI"), to_do(world, "NR")) == (1, 1)

    case = accept(world, "RFLI", reference)
    assert (case["stage"], case["networks"], running()) == ("submitted", ["ccos", "nr"], [])
    assert answers(case) == {"ccos": "answered", "nr": "awaited"}
    assert answer_deadlines(case) == {"RFLI": ("met", "2026-10-12"), "NR": ("open", "2026-10-12")}
    assert (to_do(world, "RFLI"), to_do(world, "NR")) == (0, 1)
    assert world.mailed() == {"XR", "RFLI", "NR"}
    assert "RfL Infrastructure answered for" in world.pages("XR").get(f"/cases/{reference}/").content.decode()
    assert "awaited from Network Rail" in str(accept(world, "RFLI", reference, status=409))

    world.sweep("2026-10-09 09:00")
    assert world.mailed() == {"NR"}
    case = accept(world, "NR", reference)
    assert (case["stage"], case["outcome"], running()) == ("closed", "accept", [("9Z01", "09:04")])


@pytest.mark.slow
def test_an_agent_answers_once_for_every_network_that_it_acts_for(world):
    calls = f"{IN_THE_CORE}, Heathrow Central"
    reference = bid(world, westbound(calls=calls, platforms="B,B,1"))
    assert answers(accept(world, "NR", reference)) == {"ccos": "awaited", "nr": "answered", "hal": "answered"}
    assert to_do(world, "HAL") == 0
    assert accept(world, "RFLI", reference)["outcome"] == "accept"


@pytest.mark.slow
def test_amending_a_slot_needs_the_managers_of_the_part_that_is_lost(world):
    first = bid(world, westbound(uid="C12345"))
    accept(world, "RFLI", first)
    accept(world, "NR", first)
    shortened = bid(world, westbound(uid="C12345", calls=IN_THE_CORE))
    assert answers(read(world, "NR", shortened)) == {"ccos": "awaited", "nr": "awaited"}


@pytest.mark.parametrize("answering", [(), ("RFLI",)])
def test_those_that_stay_silent_are_deemed(world, answering):
    reference = bid(world, westbound())
    for manager in answering:
        accept(world, manager, reference)
    world.sweep("2026-10-12 17:00")
    case = read(world, "XR", reference)
    assert (case["outcome"], running()) == ("deemed_accepted", [("9Z01", "09:04")])
    assert answers(case) == {"ccos": "answered" if answering else "deemed", "nr": "deemed"}


@pytest.mark.slow
def test_one_managers_shorter_period_does_not_deem_another(world):
    FigureSetting.objects.create(network_id="ccos", figure="tovr_answer", value=2)
    reference = bid(world, westbound())
    world.sweep("2026-10-08 09:00")
    assert (answers(read(world, "XR", reference)), running()) == ({"ccos": "deemed", "nr": "awaited"}, [])
    case = act(world, "NR", reference, "decide", outcome="reject", **GROUNDS)
    assert (case["stage"], case["outcome"], running()) == ("decided", "reject", [])


def test_a_rejection_rejects_only_the_trains_on_that_managers_railway(world):
    reference = bid(world, westbound(), train("11:00", train="9Z02"))
    rows = [{"train": "9Z02", "outcome": "reject"}]
    assert "is not on your railway" in str(accept(world, "NR", reference, trains=rows, status=400, **GROUNDS))
    act(world, "NR", reference, "decide", outcome="reject", **GROUNDS)
    assert "rejected already" in str(retime(world, "RFLI", reference, "2", status=400))
    world.sweep("2026-10-12 17:00")
    case = read(world, "XR", reference)
    assert (case["stage"], case["outcome"], running()) == ("decided", "modify", [("9Z02", "11:00")])
    assert "appeal" in case["actions"]
    assert "Network Rail: Capacity." in world.mail("XR")[-1].body


def test_rejecting_every_train_needs_no_other_answer(world):
    case = act(world, "NR", bid(world, westbound()), "decide", outcome="reject", **GROUNDS)
    assert (case["outcome"], answers(case), list(answer_deadlines(case))) == ("reject", {"nr": "answered"}, ["NR"])


def test_a_modification_voids_the_answer_that_it_outdates(world):
    reference = bid(world, westbound())
    accept(world, "RFLI", reference)
    world.at("2026-10-08 09:00")
    case = retime(world, "NR", reference, "5")
    assert (answers(case), running()) == ({"ccos": "awaited", "nr": "answered"}, [])
    assert answer_deadlines(case)["RFLI"] == ("open", "2026-10-15")
    assert (accept(world, "RFLI", reference)["outcome"], running()) == ("modify", [("9Z01", "09:09")])


@pytest.mark.slow
def test_an_answer_to_times_that_have_since_been_modified_is_refused(world):
    reference = bid(world, westbound())
    form = world.pages("RFLI").get(f"/cases/{reference}/actions/decide/").context["form"]
    retime(world, "NR", reference, "5")
    refusal = accept(world, "RFLI", reference, trains_seen=form.initial["trains_seen"], status=400)
    assert "changed since you opened" in str(refusal)


@pytest.mark.slow
def test_a_modification_of_its_own_part_leaves_the_other_answer_standing(world):
    reference = bid(world, westbound())
    accept(world, "RFLI", reference)
    asked = requested(reference)
    *earlier, before, last = asked.points
    slower = replace(asked, points=(*earlier, replace(before, pathing=60), retimed(last, 60)))
    assert modify(world, "NR", reference, slower)["outcome"] == "modify"


@pytest.mark.slow
def test_a_train_that_is_modified_onto_a_further_network_needs_that_manager_too(world):
    onward = requested(bid(world, westbound()))
    reference = bid(world, westbound(calls=IN_THE_CORE))
    world.mailed()
    case = modify(world, "RFLI", reference, replace(onward, uid=requested(reference).uid))
    assert (answers(case), running()) == ({"ccos": "answered", "nr": "awaited"}, [])
    assert "NR" in world.mailed()
    assert accept(world, "NR", reference)["outcome"] == "modify"


@pytest.mark.slow
def test_a_revision_voids_every_answer_and_a_manager_that_it_leaves_is_told(world):
    reference = bid(world, westbound())
    accept(world, "RFLI", reference)
    case = act(world, "XR", reference, "revise", trains=[westbound("10:04")], what_changed="Later.")
    assert answers(case) == {"ccos": "awaited", "nr": "awaited"}
    world.mailed()
    case = act(world, "XR", reference, "revise", trains=[westbound(calls=IN_THE_CORE)], what_changed="Shorter.")
    assert (answers(case), "NR" in world.mailed()) == ({"ccos": "awaited"}, True)
    assert (read(world, "NR", reference)["actions"], to_do(world, "NR")) == ([], 0)


@pytest.mark.slow
def test_no_manager_waives_an_error_on_anothers_railway(world):
    accept(world, "RFLI", bid(world, westbound("09:03½", train="9Z09", calls=IN_THE_CORE)))
    reference = bid(world, westbound())
    assert "waive" in read(world, "RFLI", reference)["actions"]
    assert "another manager's railway" in str(act(world, "NR", reference, "waive", reasons="No.", status=409))
    accept(world, "NR", reference)
    assert "fresh check" in str(accept(world, "RFLI", reference, status=409))


@pytest.mark.slow
def test_a_further_manager_can_record_what_the_operator_sent_it(world):
    reference = bid(world, westbound())
    receipt = {"on_behalf_of": "XR", "received_at": "2026-10-05T10:00", "received_by": "email"}
    assert act(world, "NR", reference, "withdraw", **receipt)["stage"] == "withdrawn"


@pytest.mark.parametrize("way", ["answer", "silence"])
@pytest.mark.slow
def test_a_request_from_before_further_networks_were_kept_is_not_granted_by_one_manager(world, way):
    reference = bid(world, westbound())
    NetworkAnswer.objects.all().delete()
    FurtherNetwork.objects.all().delete()
    Case.objects.get().deadlines.filter(about="NR").delete()
    world.mailed()
    if way == "answer":
        accept(world, "RFLI", reference)
    else:
        world.sweep("2026-10-12 17:00")
    case = read(world, "NR", reference)
    assert (answers(case)["nr"], answer_deadlines(case)["NR"][0], running()) == ("awaited", "open", [])
    assert "NR" in world.mailed()
