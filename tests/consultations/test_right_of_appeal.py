"""No right of appeal is lost without notice and silence (National 3.2.12, 3.4.6.5, 3.5.4, 6.4.5)."""

import pytest

from consultations.models import Mail
from participants.models import Network
from tests import payloads
from tests.consultations.over_the_api import by_email, deadline_of, done, lose_mail_to, send, shown
from tests.world import upload

GROUNDS = {"grounds": "It is wrong."}


def decided_unknown_to_gw(world):
    """Decided on Mon 5 Oct 2026, so the others have until Mon 12 Oct."""
    case = world.act("GW", world.consulting("GW"), "respond", position="agree")
    world.decide(case, work=False)
    lose_mail_to(world, "GW")
    return case


def test_a_proposer_that_is_also_a_consultee_is_not_deemed_to_agree_with_itself(world):
    case = world.consulting("XR", "GW")
    assert world.api("XR").get("/api/v1/to-do/deeming/").json()["results"] == []
    assert "keeps its right of appeal" in world.mail("XR")[-1].body
    world.sweep("2026-10-20 09:00")
    world.decide(case, outcome="reject")
    standings = {row["organisation"]: row for row in shown(world, "NR", case)["consultees"]}
    assert standings["XR"] == {"organisation": "XR", "position": "no_response", "may_appeal": True}
    assert send(world, "GW", case, "appeal", **GROUNDS).status_code == 403
    assert done(world, "XR", case, "appeal", **GROUNDS)["stage"] == "appealed"


def test_the_case_stays_open_for_a_party_that_no_notice_reached_and_the_manager_is_reminded(world):
    case = decided_unknown_to_gw(world)
    world.sweep("2026-10-13 09:00")
    assert "Great Western Railway keeps its right of appeal" in world.mail("NR")[-1].body
    for day in ("2026-10-19", "2026-10-26"):
        world.mailed()
        world.sweep(f"{day} 09:00")
        assert "No notice has reached: Great Western Railway" in world.mail("NR")[-1].body
    assert shown(world, "NR", case)["stage"] == "decided"
    assert send(world, "XR", case, "appeal", **GROUNDS).status_code == 409
    assert done(world, "GW", case, "appeal", **GROUNDS)["stage"] == "appealed"


def send_the_mail(world, case):
    Mail.objects.filter(state="failed").update(state="pending")
    world.work()


def open_the_case(world, case):
    shown(world, "GW", case)


def record_a_letter(world, case):
    done(world, "NR", case, "record_notice", organisations=["GW"], how="By hand.")


def send_a_copy(world, case):
    done(world, "NR", case, "resend", notice=case.mails.filter(state="failed").first().pk)


@pytest.mark.parametrize(
    ("arrive", "day", "is_swept", "due"),
    [
        (send_the_mail, "2026-10-08", False, "2026-10-15T17:00"),
        (send_the_mail, "2026-10-21", False, "2026-10-28T17:00"),
        (send_the_mail, "2026-10-21", True, "2026-10-28T17:00"),
        (open_the_case, "2026-10-21", False, "2026-10-28T17:00"),
        (record_a_letter, "2026-10-21", True, "2026-10-28T17:00"),
        (send_a_copy, "2026-10-21", True, "2026-10-28T17:00"),
    ],
)
def test_the_time_to_appeal_runs_from_when_notice_arrives(world, arrive, day, is_swept, due):
    case = decided_unknown_to_gw(world)
    world.at(f"{day} 10:00")
    if is_swept:
        world.sweep()
    arrive(world, case)
    assert deadline_of(world, "NR", case, "appeal", "GW") == ("open", due)
    assert deadline_of(world, "NR", case, "appeals_close") == ("open", due)
    world.sweep(due)
    assert world.stage(case) == "closed"
    assert send(world, "GW", case, "appeal", **GROUNDS).status_code == 409


def test_a_notice_that_went_late_counts_even_if_the_worker_died_before_moving_the_deadline(world):
    case = decided_unknown_to_gw(world)
    Mail.objects.filter(state="failed").update(state="sent", delivered_at="2026-10-08T10:00+01:00")
    world.sweep("2026-10-13 09:00")
    assert deadline_of(world, "NR", case, "appeal", "GW") == ("open", "2026-10-15T17:00")
    assert not case.events.filter(code__in=("appeal_time_withheld", "appeals_closed")).exists()


def test_notice_recorded_long_afterwards_counts_from_when_it_was_given(world):
    case = decided_unknown_to_gw(world)
    world.sweep("2026-11-02 09:00")
    notice = {"organisations": ["GW"], "how": "By recorded delivery."}
    for given_at in ("2026-10-04T12:00", "2026-11-03T12:00"):
        assert "given_at" in send(world, "NR", case, "record_notice", **notice, given_at=given_at).json()["errors"]
    assert send(world, "XR", case, "record_notice", **notice).status_code == 403
    assert done(world, "NR", case, "record_notice", **notice, given_at="2026-10-14T12:00")["stage"] == "closed"
    assert deadline_of(world, "NR", case, "appeal", "GW") == ("expired", "2026-10-21T17:00")


@pytest.mark.parametrize(("counts", "stage"), [(False, "decided"), (True, "closed")])
def test_a_decision_kept_in_the_app_is_notice_only_where_the_network_says_so(world, settings, counts, stage):
    settings.EMAIL_HOST = ""
    Network.objects.update(kept_mail_is_notice=counts)
    case = world.decide(world.act("GW", world.consulting("GW"), "respond", position="agree"))
    world.sweep("2026-10-13 09:00")
    assert world.stage(case) == stage


@pytest.mark.parametrize(
    ("kind", "manager", "proposal"),
    [
        ("rules_revision", "NR", payloads.revision("2027-12-12")),
        ("eas_change", "NR", payloads.eas_change()),
        ("psn_amendment", "NR", payloads.psn_amendment()),
        ("nr_variation", "RFLI", payloads.variation()),
    ],
)
def test_a_participant_that_was_not_consulted_is_told_of_the_decision_and_may_appeal(world, kind, manager, proposal):
    payloads.record_psn(world)
    case = world.notify(world.open(manager, kind, **proposal), "GW", who=manager)
    world.act("GW", case, "respond", position="agree")
    assert world.api("FL").get(f"/api/v1/cases/{case}/").status_code == 404
    assert world.mail("FL") == []
    world.decide(case, manager)
    (notice,) = world.mail("FL")
    assert "Decision: accepted" in notice.subject
    assert "any Timetable Participant may appeal" in notice.body
    assert case.reference in [row["reference"] for row in world.api("FL").get("/api/v1/cases/").json()["results"]]
    assert shown(world, "FL", case)["actions"] == ["appeal"]
    assert world.api("HAL").get(f"/api/v1/cases/{case}/").status_code == 404
    assert done(world, "FL", case, "appeal", **GROUNDS)["stage"] == "appealed"
    posted = done(world, manager, case, "appeal", **GROUNDS, **by_email("HX", "2026-10-05T10:00"))
    assert ("appeal", "HX", "met") in [(row["name"], row["organisation"], row["state"]) for row in posted["deadlines"]]


def test_one_that_was_not_consulted_sees_the_decision_and_nothing_that_the_parties_said(world):
    case = world.consulting("GW")
    files = {"evidence": upload("secret-name.txt", "A file.")}
    world.act("GW", case, "respond", position="counter_proposal", reasons="secret-response", files=files)
    world.act("GW", case, "comment", text="secret-comment", visibility="shared")
    world.decide(case, reasons="public-reasons", answers={"GW": "secret-answer"})
    world.act("XR", case, "comment", text="secret-afterthought", visibility="shared")
    paths = (f"cases/{case}/", f"cases/{case}/events/", "events/")
    seen = [world.api("FL").get(f"/api/v1/{path}").text for path in paths]
    seen += [world.pages("FL").get(case.get_absolute_url()).text, *(message.body for message in world.mail("FL"))]
    assert "public-reasons" in seen[1]
    assert "secret-" not in " ".join(seen)
    assert send(world, "FL", case, "comment", text="Ours.", visibility="shared").status_code == 403


def test_a_decision_on_one_operators_own_request_stays_private(world):
    case = world.act("NR", world.open("FL", "capacity_study", **payloads.study()), "refuse", reasons="No staff.")
    assert world.api("GW").get(f"/api/v1/cases/{case}/").status_code == 404
    assert world.mail("GW") == []


def test_a_right_that_is_restored_comes_with_the_decision_and_covers_an_appeal_sent_before(world):
    case = world.consulting("GW")
    world.sweep("2026-10-20 09:00")
    world.decide(case, reasons="the-reasons")
    world.sweep("2026-11-10 09:00")
    done(world, "NR", case, "respond", position="agree", **by_email("GW", "2026-10-16T09:00"))
    assert "the-reasons" in world.mail("GW")[-1].body
    assert send(world, "NR", case, "appeal", **GROUNDS, **by_email("GW", "2026-10-19T09:00")).status_code == 409
    assert done(world, "NR", case, "appeal", **GROUNDS, **by_email("GW", "2026-10-21T09:00"))["stage"] == "appealed"
