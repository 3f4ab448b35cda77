"""CIF as a TOVR and as a proposal's attachment."""

import gzip
from datetime import date

import pytest

from consultations.refusals import Invalid
from participants.models import Network
from planning.formats.timetable_file import read_attachment
from proposals.models import SlotRequest
from proposals.validation import runs
from rulebook import timetables
from rulebook.rules import rules_in_force
from tests.cif import cancel, cif, cr, delete, read, train
from tests.payloads import headway, tovr, value_change
from tests.world import errors_of, upload
from tpr_workflow.demo.timetable import DETAILS

ONE_DAY = {"dates": "261104261104"}
NOT_IN_CIF = {name: DETAILS[name] for name in ("accommodation", "stock_class", "length_m", "route_availability")}


@pytest.fixture
def world(world):
    held = cif(train(), train(620, uid="C20000", train="9U20"), train(640, "ZZ", uid="H30000", train=""))
    timetables.load(Network.objects.get(pk="ccos"), read(held).schedules)
    return world


def request(world, *parts, details=NOT_IN_CIF):
    file = upload("trains.cif.gz", gzip.compress(cif(*parts)))
    return world.open("XR", "tovr", files={"schedules": file}, **tovr(details=details))


def test_an_overlay_amends_a_cancellation_removes_and_what_is_granted_downloads_as_cif(world):
    new = train(700, uid="C40000", train="9U40")
    records = [cr("X"), train(605, stp="O", **ONE_DAY), cancel("C20000"), new, cancel("C40000")]
    case = request(world, *records)
    changes = SlotRequest.of(case).requested
    assert [(change.action, change.schedule.uid, len(change.schedule.dates)) for change in changes] == [
        ("amend", "C10000", 1),
        ("add", "C40000", 19),
        ("remove", "C20000", 1),
    ]
    assert (changes[0].schedule.detail("length_m"), changes[0].schedule.detail("speed")) == ("205", "90")
    world.act("RFLI", case, "decide", outcome="accept", checked_elsewhere=True)

    page = " ".join(world.pages("XR").get(case.get_absolute_url()).text.split())
    assert "1 stray CR record" in page and "CIF cannot hold these: accommodation; train lengths" in page
    content = world.pages("XR").get(f"/cases/{case}/trains.cif").content
    assert world.api("XR").get(f"/api/v1/cases/{case}/trains.cif").content == content
    assert [(line[3:28], line[79]) for line in content.decode().splitlines() if line.startswith("BS")] == [
        ("C100002611042611041111100", "O"),
        ("C400002611022611271101100", "N"),
        ("C400002611112611250010000", "N"),
        ("C200002611042611040010000", "C"),
    ]
    back = read(content)
    added = [schedule for schedule in back.schedules if schedule.uid == "C40000"]
    assert {day for schedule in added for day in schedule.dates} == set(changes[1].schedule.dates)
    assert list(back.claimed["C20000"]) == [date(2026, 11, 4)]


@pytest.mark.parametrize(
    ("parts", "details", "why"),
    [
        (train(uid="C50000"), {}, "it needs: Accommodation (E3(vii)), Locomotive or unit class"),
        (train(uid="C50000", stp="O"), NOT_IN_CIF, "no slot C50000 on those dates to amend"),
        ([cancel("C50000")], NOT_IN_CIF, "no slot C50000 on those dates to remove"),
        ([delete()], NOT_IN_CIF, "give a cancellation"),
        (train(uid="C50000", train=""), NOT_IN_CIF, "it needs a headcode"),
        (train(uid="C50000", status="5"), NOT_IN_CIF, "is a bus or a ship"),
        (train(uid="C50000", dates="261102999999"), NOT_IN_CIF, "spans more than the limit"),
    ],
)
def test_what_a_request_cannot_be(world, parts, details, why):
    with pytest.raises(Invalid) as caught:
        request(world, parts, details=details)
    assert why in str(errors_of(caught))


def test_a_freight_slot_has_no_named_operator_so_the_manager_is_told_to_check(world):
    (part,) = runs.latest(request(world, cancel("H30000"))).parts
    assert [item["trains"] for item in part["not_checked"] if "whose it is" in item["reason"]] == [["H30000"]]


def test_a_proposal_can_attach_cif_whose_cancellations_clear_the_way(world):
    def headway_errors(*more):
        file = upload("trial.cif", cif(cr("X"), train(621, uid="C50000", train="9U50", **ONE_DAY), *more))
        part = runs.latest(world.propose(files={"schedules": file}, **value_change(headway("3")))).parts[-1]
        assert "stray CR" in part["reading"][0]
        return sum(problem["rule"] == "headway" for problem in part["problems"])

    assert headway_errors() and not headway_errors(cancel("C20000"))


def test_both_templates_hold_the_same_trains(world):
    csv, xlsx = (world.pages("XR").get(f"/example-schedules.{ending}").content for ending in ("csv", "xlsx"))
    assert read_attachment(csv, rules_in_force()) == read_attachment(xlsx, rules_in_force())
    assert read_attachment(csv, rules_in_force()).count == 2
