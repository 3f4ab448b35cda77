"""A timetable train's page lists its requests. U00024 is the Elizabeth line's 10:00 from Paddington."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from participants.models import Network, Organisation
from proposals.models import SlotRequest
from proposals.train_history import touches
from tests.payloads import CRITERIA, load_timetable, tovr, train, variation
from tests.sheets import sheet, shuttle
from tests.world import upload

UID = "U00024"
ACCEPT = {"outcome": "accept", "checked_elsewhere": True}


@pytest.fixture
def world(world):
    load_timetable()
    return world


def amendment(departs="10:10", day="2026-11-16"):
    return tovr(train(departs, day, train="9U24", uid=UID))


def cancellation(day="2026-11-17"):
    return tovr(removals=[{"uid": UID, "runs_from": day}])


def history(who, uid=UID, network="ccos"):
    return touches(Network.objects.get(pk=network), uid, Organisation.objects.get(pk=who))


def standings(who, uid=UID):
    return [(touch.case.reference, touch.version, touch.standing) for touch in history(who, uid)]


def section(world, who, uid=UID):
    page = world.pages(who).get(f"/timetable/ccos/train/{uid}/").text
    _, found, rest = page.partition('<section id="requests">')
    assert found
    return " ".join(strip_tags(rest.partition("</section>")[0]).split())


def varied(departs, uid=UID):
    return {"variations": upload("v.csv", sheet(shuttle("9U24", departs, uid=uid, first="2027-07-04")))}


def decided_variation(world):
    case = world.notify(world.open("RFLI", "nr_variation", **variation()), "XR", who="RFLI")
    world.act("XR", case, "respond", position="agree")
    return world.decide(case, "RFLI", files=varied(10 * 3600 + 1200))


def publish(world, case, **more):
    world.act("XR", case, "confirm", position="accept")
    return world.act("RFLI", case, "publish", commentary="One train is later.", **more)


def test_every_version_and_outcome_is_listed_latest_first(world):
    accepted = world.open("XR", "tovr", **amendment())
    world.act("XR", accepted, "revise", what_changed="Later.", **amendment("10:20"))
    world.act("RFLI", accepted, "decide", **ACCEPT)
    rejected = world.open("XR", "tovr", **cancellation())
    world.act("RFLI", rejected, "decide", outcome="reject", reasons="It is needed.", **CRITERIA)
    withdrawn = world.act("XR", world.open("XR", "tovr", **cancellation()), "withdraw")
    waiting = world.open("XR", "tovr", **cancellation("2026-11-18"))
    world.open("XR", "tovr", **tovr(train("11:00")))

    assert standings("XR") == standings("RFLI")
    assert standings("XR") == [
        (waiting.reference, 1, "Submitted"),
        (withdrawn.reference, 1, "Withdrawn"),
        (rejected.reference, 1, "Rejected"),
        (accepted.reference, 2, "Accepted"),
        (accepted.reference, 1, "Replaced by version 2"),
    ]
    shown = section(world, "XR")
    assert f"{accepted} version 2 Train Operator Variation Request from {accepted.proposer}" in shown
    assert "Amend 9U24: 10:20 Paddington to 10:22½ Bond Street On Mon 16 Nov 2026 Accepted The timetable" in shown
    assert "Amend 9U24: 10:10 Paddington" in shown
    assert "Cancel 9U24: 10:00 Paddington" in shown
    assert "On Tue 17 Nov 2026 Rejected This change was rejected." in shown


def test_an_operator_never_sees_anothers_request_even_once_it_is_granted(world):
    granted = world.act("RFLI", world.open("XR", "tovr", **amendment()), "decide", **ACCEPT)
    waiting = world.open("XR", "tovr", **cancellation())
    assert len(history("RFLI")) == 2
    for outsider in ("GW", "NR"):
        assert history(outsider) == []
        page = world.pages(outsider).get(f"/timetable/ccos/train/{UID}/").text
        assert "No request that you may see" in page
        assert granted.reference not in page
        assert waiting.reference not in page


def test_nobody_sees_anothers_draft_even_once_it_is_submitted_or_withdrawn(world):
    draft = world.open("XR", "tovr", draft=True, **amendment())
    abandoned = world.act("XR", world.open("XR", "tovr", draft=True, **cancellation()), "withdraw")
    assert standings("XR") == [(abandoned.reference, 0, "Withdrawn"), (draft.reference, 0, "Draft")]
    assert history("RFLI") == history("GW") == []
    assert draft.reference not in section(world, "RFLI")

    world.act("XR", draft, "submit", **tovr(train("11:00")))
    assert history("RFLI") == []
    assert standings("XR") == [(abandoned.reference, 0, "Withdrawn")]


def test_each_train_of_a_request_has_its_own_answer(world):
    trains = [train("10:10", train="9U24", uid=UID), train("12:10", train="9U36", uid="U00036")]
    case = world.open("XR", "tovr", **tovr(*trains, removals=[{"uid": "U00012", "runs_from": "2026-11-16"}]))
    answers = [{"train": "1", "outcome": "modify", "retime_minutes": "5"}, {"train": "2", "outcome": "reject"}]
    world.act("RFLI", case, "decide", trains=answers, reasons="Too close.", **ACCEPT, **CRITERIA)

    assert "but not as asked: Amend 9U24: 10:15 Paddington" in section(world, "XR")
    assert [touch.effect for touch in history("XR", "U00036")] == ["This change was rejected."]
    assert [touch.effect for touch in history("XR", "U00012")] == ["The timetable was changed as asked."]


def test_a_new_train_has_the_versions_in_which_it_had_another_uid(world):
    case = world.open("XR", "tovr", **tovr(train("09:00"), train("11:00", train="9Z02")))
    case = world.act("XR", case, "revise", what_changed="Later.", **tovr(train("09:10"), train("11:00", train="9Z02")))
    world.sweep("2026-10-12 17:00")
    uid = SlotRequest.of(case).granted[0].schedule.uid

    assert standings("XR", uid) == [
        (case.reference, 2, "Deemed accepted"),
        (case.reference, 1, "Replaced by version 2"),
    ]
    shown = section(world, "XR", uid)
    assert "Add 9Z01: 09:00 Paddington" in shown
    assert "9Z02" not in shown


def test_a_variation_is_seen_once_decided_and_says_when_it_is_in_the_timetable(world):
    case = decided_variation(world)
    assert [touch.effect for touch in history("XR")] == [
        "The timetable does not change until the variations are published."
    ]
    assert [touch.is_held for touch in history("GW")] == [True]  # every operator is told of the decision (3.2.9)
    publish(world, case)
    shown = section(world, "XR")
    assert f"{case} Network Rail Variation from {case.proposer} Amend 9U24: 10:20" in shown
    assert "The timetable was changed as asked." in shown


def test_a_train_that_is_left_out_after_a_dispute_says_so(world):
    case = decided_variation(world)
    world.act("XR", case, "confirm", position="dispute", reasons="It can run as booked.")
    world.act("RFLI", case, "publish", commentary="No train is varied.", leave_out=UID)
    assert "This train was left out when the variations were published." in section(world, "XR")


def test_a_days_code_is_shown_only_where_it_gives_every_date(world):
    removal = {"uid": UID, "runs_from": "2026-11-16", "runs_to": "2026-11-29"}
    world.act("RFLI", world.open("XR", "tovr", **tovr(removals=[removal | {"days": "WO"}])), "decide", **ACCEPT)
    world.open("XR", "tovr", **tovr(removals=[removal | {"days": "MTO"}]))
    world.open("XR", "tovr", **tovr(removals=[removal]))
    shown = section(world, "XR")
    assert "On 4 days from Mon 16 Nov 2026 to Tue 24 Nov 2026 (MTO) Submitted" in shown
    assert "On 12 days from Mon 16 Nov 2026 to Sun 29 Nov 2026 Submitted" in shown


def test_a_uid_on_another_network_is_another_train(world):
    world.open("XR", "tovr", **amendment())
    assert len(history("XR")) == 1
    assert history("XR", network="nr") == []


def test_more_requests_take_no_more_queries(world, django_assert_num_queries):
    network = Network.objects.get(pk="ccos")
    reader = Organisation.objects.get(pk="XR")
    world.open("XR", "tovr", work=False, **cancellation("2026-11-16"))
    with CaptureQueriesContext(connection) as for_one:
        touches(network, UID, reader)
    for day in range(17, 22):
        world.open("XR", "tovr", work=False, **cancellation(f"2026-11-{day}"))
    with django_assert_num_queries(len(for_one)):
        found = [(touch.standing, touch.effect, str(touch.case.proposer)) for touch in touches(network, UID, reader)]
    assert len(found) == 6
