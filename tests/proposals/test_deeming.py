"""Whether silence would accept a TOVR, against what then happens. It starts on Mon 5 Oct 2026 at 10:00."""

from dataclasses import replace
from datetime import date

import pytest
from django.urls import reverse

from consultations.refusals import OutOfTurn
from participants.models import Network
from planning.dates.running_dates import parse_days
from planning.drafting.timing_a_train import shifted
from planning.formats.csv_export import write_schedules
from planning.formats.timetable_file import read_timetable
from proposals.models import ValidationRun
from proposals.tovr import silence
from proposals.validation import runs
from rulebook import timetables
from rulebook.imports import queue
from rulebook.rules import rules_in_force
from tests.journeys import journey
from tests.payloads import load_timetable, tovr, train
from tests.world import upload
from tpr_workflow.demo.timetable import DETAILS, working_timetable

STOCK = DETAILS | {"stock_class": "387", "length_m": "162", "speed": "110"}


def forecast(world, case):
    return world.api(case.proposer_id).get(f"/api/v1/cases/{case.reference}/validation/").json()["deeming"]


def page(world, case):
    return world.pages(case.proposer_id).get(case.get_absolute_url()).text


def is_deemed(world, case):
    world.sweep("2026-10-13 09:00")
    case.refresh_from_db()
    return case.outcome == "deemed_accepted"


def request(world, *trains, **more):
    return world.open("XR", "tovr", **tovr(*(trains or [train()]), **more))


def _waived(world):
    case = request(world, train("08:01"))
    address = reverse("act", args=(case.reference, "waive"))
    offered = world.pages("RFLI").get(address).context["form"].fields["problems"].choices
    return world.act("RFLI", case, "waive", problems=[key for key, _ in offered], reasons="Agreed locally.")


def _failed(world):
    case = request(world)
    case.validation_runs.update(state=ValidationRun.State.FAILED, parts=[])
    return case


def _path_taken_since(world):
    case = request(world)
    rival = world.open("GW", "tovr", **tovr(train(train="9Z02")))
    world.act("RFLI", rival, "decide", outcome="accept")
    return case


def _timetable_changed_elsewhere(world):
    case = request(world)
    load_timetable()
    world.work()
    return case


@pytest.mark.parametrize(
    ("make", "why"),
    [
        (request, ""),
        (_timetable_changed_elsewhere, ""),
        (_path_taken_since, "9Z02"),
        (lambda world: request(world, train(day="2026-10-06")), "too soon"),
        (lambda world: request(world, train(timing_load="387")), "paused"),
        (lambda world: request(world, work=False), "had not checked it yet"),
        (_failed, "Run the checks again"),
        (_waived, "A waiver is not an answer"),
        (lambda world: request(world, train(day="2026-11-16", runs_to="2026-12-02")), "no whole working timetable"),
    ],
    ids=["clean", "stale", "stale and taken", "day 2", "paused", "unfinished", "failed", "waived", "no timetable"],
)
def test_the_forecast_is_what_happens(world, make, why):
    load_timetable(last="2026-12-01")
    case = make(world)
    said = forecast(world, case)
    assert why in " ".join(said["reasons"])
    assert said["would_accept"] == (not why) == (not said["reasons"]) == is_deemed(world, case)
    assert forecast(world, case)["would_accept"] == said["would_accept"]


def test_a_draft_says_what_it_lacks_and_then_that_silence_would_accept_it(world):
    load_timetable()
    case = request(world, draft=True, details={})
    assert "Service code" in forecast(world, case)["reasons"][0]
    assert "Silence would not accept this request" in page(world, case)
    world.act("XR", case, "edit", **tovr(train()))
    assert forecast(world, case) == {"would_accept": True, "reasons": []}
    assert "Silence would accept this request" in page(world, case)
    world.at("2026-11-13 11:00")
    assert "too soon" in forecast(world, case)["reasons"][0]


def test_a_run_that_the_released_version_stored_still_shows_and_is_run_again(world):
    load_timetable()
    case = request(world, train("08:01"))
    run = case.validation_runs.last()
    for stored in (*run.parts, *run.parts[0]["problems"], *(row["finding"] for row in run.findings)):
        for name in ("deeming", "remarks", "excuse", "existing", "mend", "waived"):
            stored.pop(name, None)
    run.save()
    assert "behind 9U12" in page(world, case)
    assert forecast(world, case)["reasons"] == [str(silence.OUT_OF_DATE)]
    assert runs.queue_stale()
    world.work()
    assert not runs.queue_stale()
    assert "behind 9U12" in forecast(world, case)["reasons"][0]


def test_a_breach_that_the_slot_already_had_is_shown_apart_unless_it_gets_worse(world):
    slot = working_timetable(date(2026, 9, 1), date(2026, 12, 1))[12]
    behind = replace(shifted(slot, 60), uid="LATE01", train="9U99")
    timetables.load(Network.objects.get(code="ccos"), [slot, behind])

    def amended(seconds):
        schedule = replace(shifted(behind, seconds), runs_from=date(2026, 11, 16), runs_to=date(2026, 11, 16))
        return world.open("XR", "tovr", **tovr(), files={"schedules": upload("a.csv", write_schedules([schedule]))})

    worse = amended(-30)
    better = amended(30)
    assert not forecast(world, worse)["would_accept"]
    with pytest.raises(OutOfTurn, match="fresh check"):
        world.act("RFLI", worse, "decide", outcome="accept")
    assert forecast(world, better)["would_accept"]
    assert "Already in the timetable" in page(world, better)
    assert world.act("RFLI", better, "decide", outcome="accept").stage == "closed"


def stopper(world, shared):
    files = {"schedules": upload("stopper.csv", (shared / "cases/tovr/stopper.csv").read_bytes())}
    return world.open("GW", "tovr", **tovr(network="nr", details=STOCK), files=files)


def load_western(*slots):
    dates = {"runs_from": date(2026, 9, 1), "runs_to": date(2027, 5, 1), "days": parse_days("Daily")}
    timetables.load(Network.objects.get(code="nr"), [replace(slot, **dates) for slot in slots])


def test_a_stopping_train_with_its_srts_in_bplan_is_deemed_accepted(world, shared):
    load_western(journey("1A01", "802", "PADTON 72000", "ROYAOJN 72060"))
    srts = upload("tlk.tsv", (shared / "cases/tovr/stopper-tlk.tsv").read_bytes())
    queue.add(Network.objects.get(code="nr"), srts, world.user("NR"))
    queue.run_next()
    case = stopper(world, shared)
    assert forecast(world, case) == {"would_accept": True, "reasons": []}
    assert "next or previous working is not known" in page(world, case)
    assert is_deemed(world, case)


def test_booked_times_count_by_the_networks_setting_as_it_is_now(world, shared):
    (like,) = read_timetable([shared / "cases/tovr/stopper.csv"], rules_in_force()).schedules
    load_western(*(replace(shifted(like, hours * 3600), uid=f"U{hours}", train=f"2R0{hours}") for hours in (2, 4, 6)))
    case = stopper(world, shared)
    (reason,) = forecast(world, case)["reasons"]
    assert "2Z14 from London Paddington (PADTON) to Reading (RDNGSTN) (14 legs)" in reason
    with pytest.raises(OutOfTurn, match="could not check everything"):
        world.act("NR", case, "decide", outcome="accept")
    Network.objects.filter(code="nr").update(booked_times_count_as_checked=True)
    world.work()
    assert forecast(world, case)["would_accept"]
    assert world.act("NR", case, "decide", outcome="accept").stage == "closed"
