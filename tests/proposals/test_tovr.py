"""Unless a test moves it, the clock starts on Mon 5 Oct 2026 at 10:00, and a request is answered by Mon 12 Oct."""

from datetime import date

import pytest

from consultations import engine
from consultations.refusals import Invalid, OutOfRole, OutOfTurn
from planning.dates.running_dates import Dates
from planning.formats.csv_export import write_schedules
from planning.trains.schedule import show_time
from proposals.models import SlotRequest
from proposals.validation import runs
from rulebook import timetables
from rulebook.models import Timetable
from tests.payloads import CRITERIA, load_timetable, tovr, train
from tests.proposals.crossing import load_western, westbound
from tests.sheets import sheet, shuttle
from tests.world import at_once, errors_of, london, upload
from tpr_workflow.demo.timetable import DETAILS, working_timetable

DAY = date(2026, 11, 16)


@pytest.fixture
def world(world):
    load_timetable()
    return world


def request(world, *trains, who="XR", **more):
    return world.open(who, "tovr", **tovr(*(trains or [train()]), **more))


def running(day=DAY, prefix="9Z"):
    slots = timetables.slots_around(day, day)
    return sorted(
        (slot.train, show_time(slot.points[0].left))
        for slot in slots
        if slot.dates & Dates.of([day]) and slot.train.startswith(prefix)
    )


def test_the_form_times_a_train_from_the_srts(world):
    case = request(world, train("09:00", calls="Tottenham Court Road, Whitechapel, CANWHRF", platforms="A,A,B,A"))
    (change,) = SlotRequest.of(case).requested
    points = change.schedule.points
    assert [(point.location, show_time(point.reached), point.stops, point.platform) for point in points] == [
        ("PADTLL", "09:00", True, "A"),
        ("BONDST", "09:02", False, ""),
        ("TOTCTRD", "09:03", True, "A"),
        ("FRNDXR", "09:05½", False, ""),
        ("LIVSTLL", "09:06½", False, ""),
        ("WCHAPXR", "09:08½", True, "B"),
        ("SPNYGNJ", "09:10", False, ""),
        ("CANWHRF", "09:12", True, "A"),
    ]
    assert [runs.latest(case).parts[0][name] for name in ("errors", "warnings", "not_checked")] == [0, 0, []]
    assert case.content["timetable_periods"] == ["May 2026 timetable, from Sun 17 May 2026"]


def test_acceptance_changes_the_working_timetable_and_closes_the_case(world):
    case = request(world)
    assert (world.due(case, "answer"), world.mailed(), running()) == ("2026-10-12 17:00 BST", {"XR", "RFLI"}, [])
    case = world.act("RFLI", case, "decide", outcome="accept")
    assert (case.stage, world.mailed(), running()) == ("closed", {"XR", "RFLI"}, [("9Z01", "09:00")])


def test_a_slot_is_amended_or_removed_on_the_dates_asked_for_and_no_others(world):
    removal = {"uid": "u00000", "runs_from": "2026-11-16", "runs_to": "2026-11-20", "days": "MO"}
    case = request(world, train("08:01", train="9U12", uid="U00012"), removals=[removal])
    assert [line.split()[0] for line in case.content["slots"]] == ["Amend", "Remove"]
    world.act("RFLI", case, "decide", outcome="accept")
    assert running(prefix="9U")[0] == ("9U12", "08:01")
    assert running(date(2026, 11, 17), "9U")[:2] == [("9U00", "06:00"), ("9U12", "08:00")]


def test_a_removal_frees_its_path_for_a_train_in_the_same_request_only_if_it_is_granted(world):
    case = request(world, train("08:00"), removals=[{"uid": "U00012", "runs_from": "2026-11-16"}])
    assert runs.latest(case).errors == 0
    with pytest.raises(OutOfTurn, match="fresh check"):
        world.act(
            "RFLI",
            case,
            "decide",
            outcome="accept",
            trains=[{"train": "U00012", "outcome": "reject"}],
            reasons="No.",
            **CRITERIA,
        )


def test_hundreds_of_trains_by_upload(world):
    day = date(2027, 1, 4)
    removals = "".join(f"U000{number:02},2027-01-05,2027-01-05,Daily,remove\n" for number in range(0, 96, 12))
    removals = "uid,runs_from,runs_to,days,change,train,operator,timing_load,location\n" + removals
    case = world.open(
        "XR", "tovr", **tovr(), files={"schedules": upload("a.csv", write_schedules(working_timetable(day, day)))}
    )
    case = world.act(
        "XR", case, "revise", **tovr(), what_changed="Removals.", files={"schedules": upload("b.csv", removals)}
    )
    assert [line.split()[0] for line in case.content["slots"]].count("Amend") == 32
    assert len(case.content["slots"]) == 392
    world.act("RFLI", case, "decide", outcome="accept")
    assert (len(running(day, "9")), running(date(2027, 1, 5), "9U")) == (384, [])


def test_each_train_gets_its_own_answer_and_the_operator_can_appeal(world):
    trains = [
        train("08:01", train="9Z01"),
        train("09:00", train="9Z02"),
        train("11:00", train="9Z03"),
        train("13:00", train="9Z04"),
    ]
    case = request(world, *trains)
    with pytest.raises(OutOfTurn, match=r"9Z01 leaves Paddington .* 1 min behind 9U12"):
        world.act("RFLI", case, "decide", outcome="accept")
    answers = [
        {"train": "9Z01", "outcome": "modify", "retime_minutes": "1"},
        {"train": "3", "outcome": "reject", "reasons": "Full."},
    ]
    with pytest.raises(Invalid) as caught:
        world.act("RFLI", case, "decide", outcome="accept", trains=answers)
    assert (set(errors_of(caught)), running()) == ({"reasons", "considerations"}, [])
    uid = SlotRequest.of(case).requested[3].schedule.uid
    modified = sheet(shuttle("9Z04", 13 * 3600 + 600, platform="A", uid=uid, first="2026-11-16"))
    files = {"modified_schedules": upload("m.csv", modified)}
    case = world.act(
        "RFLI", case, "decide", outcome="accept", trains=answers, reasons="Capacity.", files=files, **CRITERIA
    )
    assert running() == [("9Z01", "08:02"), ("9Z02", "09:00"), ("9Z04", "13:10")]
    assert (case.outcome, world.due(case, "appeal"), world.deadline(case, "appeal").assumed) == (
        "modify",
        "2026-10-12 17:00 BST",
        True,
    )
    assert "Rejected: Add 9Z03" in world.mail("XR")[-1].body
    assert world.act("XR", case, "appeal", grounds="There is room.").stage == "appealed"


def test_a_clean_request_is_deemed_accepted_at_its_deadline_across_christmas(world):
    world.at("2026-12-24 09:00")
    case = request(world, train(day="2026-12-31"))
    assert (world.due(case, "answer"), world.deadline(case, "answer").assumed) == ("2026-12-29 10:00 GMT", True)
    world.mailed()
    world.sweep("2026-12-29 12:00")
    assert (world.stage(case), case.outcome, case.decided_at) == (
        "closed",
        "deemed_accepted",
        london("2026-12-29 10:00"),
    )
    assert (world.mailed(), running(date(2026, 12, 31))) == ({"XR", "RFLI"}, [("9Z01", "09:00")])


def _crashed(world, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("proposals.validation.schedules.check_schedules", lambda *a, **k: 1 / 0)
        return request(world)


def _past_the_timetable(world, monkeypatch):
    Timetable.objects.filter(network="ccos").update(complete_to=date(2026, 11, 15))
    return request(world)


def _beyond_the_rules(world, monkeypatch):
    content = sheet(shuttle("9Z01", 9 * 3600, first="2026-11-16"))
    content = content.replace(b"PADTLL", b"STFD").replace(b"BONDST", b"ILFORD")
    return world.open(
        "XR", "tovr", **tovr(details=DETAILS | {"platform": "A"}), files={"schedules": upload("t.csv", content)}
    )


@pytest.mark.parametrize(
    ("make", "why"),
    [
        (lambda world, _: request(world, train("08:01")), "1 min behind 9U12"),
        (_beyond_the_rules, "this was not checked"),
        (_crashed, "had not checked it"),
        (lambda world, _: request(world, work=False), "had not checked it"),
        (_past_the_timetable, "no whole working timetable"),
        (lambda world, _: request(world, train(day="2026-10-06")), "was due to run"),
        (
            lambda world, _: request(world, train(timing_load="387"), urgency="very_short_notice"),
            "no SRT for timing load 387",
        ),
    ],
    ids=["error", "unchecked leg", "failed run", "no run", "no timetable", "day 2", "missing SRT"],
)
def test_anything_less_than_clean_is_escalated_and_never_deemed(world, monkeypatch, make, why):
    case = make(world, monkeypatch)
    world.sweep("2026-10-13 09:00")
    assert (world.stage(case), world.deadline(case, "answer").state, timetables.version()) == (
        "submitted",
        "overdue",
        1,
    )
    assert why in next(message.body for message in world.mail(case.network.manager_id) if "Overdue" in message.subject)


def test_the_manager_must_vouch_for_whatever_was_not_checked(world):
    case = _beyond_the_rules(world, None)
    with pytest.raises(OutOfTurn, match="could not check everything"):
        world.act("RFLI", case, "decide", outcome="accept")
    world.act("RFLI", case, "decide", outcome="accept", checked_elsewhere=True)
    assert "Checked by the manager and not by the validators" in world.mail("XR")[-1].body


def test_a_finding_never_reveals_an_undecided_request_but_follows_its_acceptance(world):
    first = request(world)
    second = request(world, train(train="1Z99"), who="GW")
    assert runs.latest(second).errors == 0
    world.act("RFLI", first, "decide", outcome="accept")
    assert runs.latest(second).errors == 1
    assert "1 error" in world.mail("GW")[-1].body


def test_two_requests_cannot_take_one_slot_through_different_networks(world):
    load_western()
    first = request(world, westbound(), network="nr")
    second = request(world, westbound(train="1Z99", calls="Paddington Elizabeth Line"), who="GW")
    for manager in ("NR", "RFLI"):
        world.act(manager, first, "decide", outcome="accept", checked_elsewhere=True)
    with pytest.raises(OutOfTurn, match="fresh check"):
        world.act("RFLI", second, "decide", outcome="accept")


@pytest.mark.parametrize("ways", [("accept", "accept"), ("deem", "deem"), ("accept", "deem")], ids="-".join)
def test_two_conflicting_requests_at_the_same_moment_never_both_get_the_slot(committed_world, ways):
    world = committed_world
    load_timetable()
    hours = ("09", "11", "13", "15")
    pairs = [
        [request(world, train(f"{hour}:00", train=f"9Z{hour}"), who=who) for who in ("XR", "GW")] for hour in hours
    ]
    # Only those to be deemed are due.
    for case in (pair[index] for pair in pairs for index, way in enumerate(ways) if way == "accept"):
        case.deadlines.update(due_at=london("2026-10-20 17:00"))
    world.at("2026-10-12 17:00")
    do = {"accept": lambda case: world.act("RFLI", case, "decide", outcome="accept", work=False), "deem": engine.settle}
    for pair in pairs:
        results = at_once(*(lambda way=way, case=case: do[way](case) for way, case in zip(ways, pair, strict=True)))
        assert all(isinstance(result, OutOfTurn) for result in results if isinstance(result, Exception))
        assert sorted(world.stage(case) for case in pair) == ["closed", "submitted"]
    assert running() == [(f"9Z{hour}", f"{hour}:00") for hour in hours]


def test_the_checks_can_be_tried_on_a_draft_that_nobody_else_sees(world):
    case = request(world, train("08:01", platforms="B"), details={}, draft=True)
    assert (runs.latest(case).errors, world.mailed(), case.deadlines.count()) == (1, set(), 0)
    api = world.api("XR")
    body = {"trains": [train("08:02")], "details": DETAILS}
    assert api.post(f"/api/v1/cases/{case}/actions/submit/", body).json()["stage"] == "submitted"


@pytest.mark.parametrize(
    ("trains", "more", "expected"),
    [
        ([train()], {"details": {}}, "Train 1 (9Z01): it needs: Service code (E3(ii)), TRUST train category"),
        ([train(train="6Z01")], {}, "Trailing load in tonnes (E8(vii))"),
        ([train()], {"details": DETAILS | {"speed": "fast"}}, "its speed should be like 90"),
        ([train(calls="Westbourne Park", platforms="")], {}, "or siding at Paddington (PADTLL), Westbourne Park"),
        ([train(platforms="A,B,A")], {}, "has 2 stops"),
        ([train(calls="Stepney Green Junction")], {}, "The loaded SRTs do not take a train"),
        ([train(day="2026-10-05")], {}, "which has passed"),
        ([train(day="2027-05-16")], {}, "It opens at D-26, Fri 13 Nov 2026, 17:00"),
        ([train(uid="A1"), train("11:00", uid="A1")], {}, "A1 is given twice"),
        ([], {"removals": [{"uid": "NONE", "runs_from": "2026-11-16"}]}, "no slot NONE on those dates to remove"),
        ([], {}, "Give at least one train"),
        ([train()], {"urgency": "expedited"}, "needs the SRTs that you propose"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(world, trains, more, expected):
    with pytest.raises(Invalid) as caught:
        world.open("XR", "tovr", **tovr(*trains, **more))
    assert expected in str(caught.value)


def test_an_operator_can_touch_only_its_own_slots_and_a_manager_makes_no_requests(world):
    for more in ({"trains": [train(uid="U00012")]}, {"removals": [{"uid": "U00012", "runs_from": "2026-11-16"}]}):
        with pytest.raises(Invalid, match="is XR's"):
            world.open("GW", "tovr", **tovr() | more)
    with pytest.raises(OutOfRole, match="only an operator"):
        request(world, who="RFLI")
