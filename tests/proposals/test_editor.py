"""The train's page, the editor and saved stock, on the demo's Western timetable. Today is Mon 5 Oct 2026."""

import re
from dataclasses import replace
from datetime import date
from html.parser import HTMLParser

import pytest

from consultations.models import Case
from consultations.refusals import Invalid
from participants.models import Network
from planning.dates.running_dates import Dates
from planning.formats.csv_export import write_schedules
from planning.trains.schedule import show_time
from proposals.models import SlotRequest, StockProfile
from rulebook import editions, timetables
from tests.world import errors_of, upload
from tpr_workflow.demo import western_srts, western_timetable
from tpr_workflow.demo.western_services import CLASS_387

DAY = date(2026, 11, 18)
STOCK = "Four cars"
NEW = f"/editor/new/?calls=Paddington,Reading&runs_from={DAY}&departs=10:15&stock={STOCK}"


@pytest.fixture
def slots():
    """The trains that leave between 09:00 and 11:00."""
    trains = western_timetable.working_timetable(date(2026, 9, 1), date(2026, 12, 12))
    return [train for train in trains if 9 * 3600 <= train.points[0].left < 11 * 3600 and train.dates & Dates.of([DAY])]


@pytest.fixture
def world(world, slots):
    network = Network.objects.get(pk="nr")
    srts = western_srts.srts()
    editions.publish(network, title="Made up", starts=date(2026, 9, 1), values=srts, by=world.user("NR"))
    timetables.load(network, slots)
    StockProfile.objects.filter(organisation="GW").delete()
    StockProfile.objects.create(organisation_id="GW", name=STOCK, **CLASS_387.details)
    return world


@pytest.fixture
def slot(slots):
    return next(train for train in slots if train.train.startswith("1N") and train.points[0].location == "PADTON")


class Page(HTMLParser):
    """The editor as a browser without scripts would send it."""

    def __init__(self, client, response):
        super().__init__()
        self.client = client
        self.response = response
        self.text = response.content.decode()
        self.values = {}
        self.feed(self.text.partition('<form id="editor"')[2].partition(">")[2])

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "input" and (attrs.get("type") != "checkbox" or "checked" in attrs):
            self.values[attrs["name"]] = attrs.get("value", "on" if "checked" in attrs else "")
        elif tag == "option" and "selected" in attrs:
            self.values["stock"] = attrs["value"]

    def send(self, values=None, **more):
        return Page(self.client, self.client.post("/editor/", self.values | (values or {}) | more))

    @property
    def case(self):
        assert self.response.status_code == 302, re.findall(r"error-summary.*?</div>", self.text, re.DOTALL)
        return Case.objects.get(reference=self.response.url.split("/")[-2])


def opened(world, address, who="GW"):
    client = world.pages(who)
    return Page(client, client.get(address))


def trains_of(case):
    return [change.schedule for change in SlotRequest.of(case).requested]


def deeming(world, case):
    world.work()
    return world.api("GW").get(f"/api/v1/cases/{case}/validation/").json()


@pytest.mark.parametrize("stock", [{"stock": STOCK}, {"details": dict(CLASS_387.details)}], ids=["profile", "details"])
def test_calls_day_departure_and_stock_are_enough_for_a_train_that_is_deemed_accepted(world, stock):
    row = {"calls": "Paddington, Reading", "runs_from": str(DAY), "departs": "10:15"}
    answer = world.api("GW").post("/api/v1/cases/", {"kind": "tovr", "trains": [row], **stock})
    case = Case.objects.get(reference=answer.json()["reference"])
    assert (case.network_id, case.title) == ("nr", "Add 2Z42, 10:15 London Paddington to Reading")
    validation = deeming(world, case)
    assert (validation["parts"][0]["errors"], validation["deeming"]) == (0, {"would_accept": True, "reasons": []})
    world.sweep("2026-10-12 17:00")
    assert (world.stage(case), case.outcome) == ("closed", "deemed_accepted")


def test_the_form_reports_every_error_in_one_round(world):
    rows = [
        {"calls": "Paddington, Redding", "runs_from": str(DAY), "departs": "25 past"},
        {"calls": "Paddington, Reading", "runs_from": "2026-10-01", "departs": "10:15"},
    ]
    removals = [{"uid": "NONE", "runs_from": str(DAY)}]
    with pytest.raises(Invalid) as caught:
        world.open("GW", "tovr", trains=rows, removals=removals, stock=STOCK, urgency="expedited")
    assert set(errors_of(caught)) == {"trains[0].calls", "trains[0].departs", "proposed_srts", "__all__"}
    assert "no slot NONE" in str(caught.value)
    assert "which has passed" in str(caught.value)


def test_a_draft_is_sent_as_its_checks_saw_it(world, slots):
    data = {"trains": [{"calls": "Paddington, Reading", "runs_from": str(DAY), "departs": "10:15"}], "stock": STOCK}
    case = world.open("GW", "tovr", draft=True, **data)
    (before,) = trains_of(case)
    timetables.load(case.network, [replace(train, train="2Z42") for train in slots])
    assert trains_of(world.act("GW", case, "submit", **data)) == [before]


def test_every_train_has_a_page_that_only_its_operator_can_amend_from(world, slot):
    address = f"/timetable/nr/train/{slot.uid}/?day={DAY}"
    assert address in world.pages("GW").get(f"/timetable/?day={DAY}").content.decode()

    def buttons(who):
        return re.findall(r">(Amend|Copy|Cancel)</a>", world.pages(who).get(address).content.decode())

    assert [buttons(who) for who in ("GW", "XR", "NR", "viewer@gw.example")] == [
        ["Amend", "Copy", "Cancel"],
        ["Copy"],
        [],
        [],
    ]
    assert world.pages("XR").get(address.replace("/train/", "/amend/")).status_code == 403
    assert world.pages("GW").get("/timetable/nr/train/NONE/").status_code == 404
    sunday = world.pages("GW").get(address.replace(str(DAY), "2026-11-22")).content.decode()
    assert "does not run on Sun 22 Nov 2026, so Mon 23 Nov 2026 is shown" in sunday


@pytest.mark.parametrize("uid", ["", "A/B ?#%"])
def test_a_train_with_an_odd_uid_or_none_has_a_page_too(world, slot, uid):
    timetables.load(Network.objects.get(pk="nr"), [replace(slot, uid=uid)])
    client = world.pages("GW")
    address = re.search(r'href="(/timetable/nr/train/[^"]*)"', client.get(f"/timetable/?day={DAY}").content.decode())[1]
    assert client.get(address).context["train"].slot.points == slot.points
    assert client.get(address.replace("/train/", "/copy/")).status_code == 200


def test_an_amendment_is_one_time_and_submit(world, slot):
    page = opened(world, f"/timetable/nr/amend/{slot.uid}/?day={DAY}")
    case = page.send({"row-0-leaves": show_time(slot.points[0].left + 60)}, save="submit").case
    ((action, train),) = [(change.action, change.schedule) for change in SlotRequest.of(case).requested]
    assert (action, train.uid, list(train.dates), case.stage) == ("amend", slot.uid, [DAY], "submitted")
    assert [point.left for point in train.points] == [point.left + 60 for point in slot.points]
    assert deeming(world, case)["deeming"]["would_accept"]


def test_an_amendment_over_a_week_keeps_to_the_days_of_its_slot(world, slot):
    page = opened(world, f"/timetable/nr/amend/{slot.uid}/?day={DAY}")
    (train,) = trains_of(page.send(runs_to="2026-11-24", save="draft").case)
    assert [day.day for day in train.dates] == [18, 19, 20, 21, 23, 24]


def test_a_copy_is_a_new_train_of_whoever_copies_it(world, slot):
    page = opened(world, f"/timetable/nr/copy/{slot.uid}/?day={DAY}", who="XR")
    assert "The Rules give a headway" in page.text
    (train,) = trains_of(page.send(save="draft").case)
    assert (train.operator, train.train[:2], train.detail("service_code"), train.uid[0]) == ("XR", "1Z", "", "V")


def test_a_cancellation_removes_the_slot_on_its_dates_alone(world, slot):
    client = world.pages("GW")
    address = f"/timetable/nr/cancel/{slot.uid}/?day={DAY}"
    assert b"no slot" in client.post(address, {"runs_from": "2026-11-22"}).content
    case = Page(client, client.post(address, {"runs_from": str(DAY)})).case
    assert case.title.startswith(f"Cancel {slot.train}")
    world.act("NR", case, "decide", outcome="accept")
    assert client.get(address.replace("/cancel/", "/train/")).context["train"].day == date(2026, 11, 19)


def test_a_train_is_repeated_at_an_interval(world):
    case = opened(world, NEW).send(every="15", in_all="3", save="draft").case
    assert [(train.train, show_time(train.points[0].left)) for train in trains_of(case)] == [
        ("2Z42", "10:15"),
        ("2Z43", "10:30"),
        ("2Z44", "10:45"),
    ]
    assert len({train.uid for train in trains_of(case)}) == 3


def test_every_bad_cell_is_named_and_nothing_typed_is_lost(world):
    typed = {"row-1-leaves": "soon", "row-2-pathing": "x", "row-3-place": "<b>Nowhere", "row-4-line": "RL"}
    page = opened(world, NEW).send(typed, train="fast", every="15", save="submit")
    assert {problem.field for problem in page.response.context["problems"]} == {
        *("train", "in_all", "row-1-leaves", "row-2-pathing", "row-3-place")
    }
    assert typed.items() <= page.values.items()
    assert ("<b>Nowhere" in page.text, Case.objects.count()) == (False, 0)


def test_the_script_gets_the_new_times_findings_and_graph(world):
    page = opened(world, NEW)
    shape = re.search(r'data-shape="(\w+)"', page.text)[1]
    answer = page.send({"row-0-leaves": "10:10"}, live=shape).response.json()
    assert (answer["grid"], answer["values"]["row-11-arrives"], answer["tone"]) == (None, "10:35", "error")
    assert "behind 1R" in answer["results"]
    assert "<svg" in answer["results"]
    assert "row-7-arrives" in page.send({"row-7-stops": "on"}, live=shape).response.json()["grid"]


def test_a_train_that_runs_tomorrow_is_not_promised_deemed_acceptance(world):
    assert opened(world, NEW).response.context["preview"].deeming.would_accept
    assert not opened(world, NEW.replace(str(DAY), "2026-10-06")).response.context["preview"].deeming.would_accept


def test_an_uploaded_train_opens_in_the_editor_and_a_later_revision_keeps_the_edit(world, slot):
    others = [
        replace(slot, uid=uid, train=name, runs_from=DAY, runs_to=DAY) for uid, name in (("A", "1Z01"), ("B", "1Z02"))
    ]
    case = world.open("GW", "tovr", title="Two", files={"schedules": upload("two.csv", write_schedules(others))})
    uploaded = trains_of(case)
    page = opened(world, f"/cases/{case}/trains/edit/?train=1z02")
    case = page.send({"row-0-leaves": "14:00"}, save="submit").case
    edited = trains_of(case)
    assert (case.version, case.title, edited[0]) == (2, "Two", uploaded[0])
    assert show_time(edited[1].points[0].left) == "14:00"
    assert "has changed since you opened" in page.send(save="submit").text

    api = world.api("GW")
    row = {"calls": "Paddington, Reading", "runs_from": str(DAY), "departs": "10:15"}
    api.post(f"/api/v1/cases/{case}/actions/revise/", {"what_changed": "One more.", "trains": [row], "stock": STOCK})
    api.post(f"/api/v1/cases/{case}/actions/revise/", {"what_changed": "One less.", "kept_trains": [2]})
    case.refresh_from_db()
    assert ([train.train for train in trains_of(case)], trains_of(case)[1]) == (["2Z42", "1Z02"], edited[1])
    assert world.pages("NR").get(f"/cases/{case}/trains/edit/").status_code == 403


def test_the_editor_takes_no_page_that_was_made_for_another_organisation(world):
    page = opened(world, NEW)
    assert world.pages("XR").post("/editor/", page.values | {"save": "submit"}).status_code == 400


def test_stock_details_are_saved_from_the_editor_and_picked_next_time(world):
    page = opened(world, NEW.replace(f"stock={STOCK}", "timing_load=387"))
    assert "it needs: Accommodation" in page.send(save="submit").text
    details = {"accommodation": "Standard", "length_m": "81", "speed": "110", "route_availability": "4"}
    assert page.send(details, save_stock_as="Mine", save="submit").case.stage == "submitted"
    assert page.send(stock="Mine").values["length_m"] == "81"


def test_saved_stock_is_checked_and_private(world):
    api = world.api("GW")
    body = {"name": "Eight cars", "stock_class": "387", "length_m": "162", "speed": "110", "route_availability": "4"}
    refused = api.post("/api/v1/stock/", body | {"name": STOCK.upper(), "speed": "fast"})
    assert (refused.status_code, "should be like 90" in refused.text, "already have" in refused.text) == (
        400,
        True,
        True,
    )
    address = f"/api/v1/stock/{api.post('/api/v1/stock/', body).json()['id']}/"
    assert api.put(address, body | {"length_m": "160"}).json()["length_m"] == "160"
    assert world.api("XR").get(address).status_code == 404
    assert world.api("viewer@gw.example").delete(address).status_code == 403
    with pytest.raises(Invalid, match="not one of the choices"):
        world.open("XR", "tovr", stock="Eight cars", draft=True, network="nr")
    assert api.delete(address).status_code == 204


def test_a_case_for_a_missing_srt_shows_the_booked_times_as_evidence(world):
    row = {"calls": "Paddington, Reading", "runs_from": str(DAY), "departs": "10:15", "timing_load": "165"}
    case = world.open("GW", "tovr", trains=[row], stock=STOCK)
    assert "only an estimate" in case.content["reading"][0]
    page = world.pages("NR").get(case.children.get().get_absolute_url()).content.decode()
    assert "Times booked in the working timetable, which are not SRTs" in page
    assert re.search(r"Timing load \(387\): usually 4½ min", page)
