import gzip
from dataclasses import replace
from datetime import date, timedelta
from io import StringIO

import pytest
from django.core.management import call_command

from participants.models import Network
from planning.checks.schedules import check_schedules
from planning.drafting.timing_a_train import shifted
from planning.errors import InputError
from planning.formats.csv_export import write_schedules
from planning.trains.slot_changes import ADD, AMEND, REMOVE, SlotChange
from planning.trains.windows import Windows
from rulebook import timetables
from rulebook.imports import queue
from rulebook.models import Generation, Import, ImportedSlot
from rulebook.rules import rules_in_force
from rulebook.timetables.staging import Stage
from tests.cif import aa, cancel, cif, delete, hd, li, read, train
from tests.world import upload

WEDNESDAY = date(2026, 11, 4)
FULL = cif(hd(), "TIFRNDXR 00123400AFARRINGDON", aa(), train(), train(620, uid="C20000", train="9U20"), "ZZ")


def load(world, content, who="RFLI", network="ccos"):
    row = queue.add(Network.objects.get(pk=network), upload("file.cif", content), world.user(who))
    queue.run_next()
    row.refresh_from_db()
    return row


def running(day=WEDNESDAY):
    return sorted(
        (slot.uid, slot.points[0].left // 60) for slot in timetables.slots_around(day, day) if day in slot.dates
    )


def grant(action, **heading):
    (schedule,) = read(cif(train(dates="261104261104", **heading))).schedules
    timetables.lock()
    timetables.apply(Network.objects.get(pk="ccos"), [SlotChange(action, schedule)], "TOVR-1")


def test_a_manager_imports_from_the_page_and_follows_it(world):
    pages = world.pages("RFLI")
    sent = pages.post("/imports/", {"network": "ccos", "file": upload("<b>.gz", gzip.compress(FULL))}, follow=True)
    assert "Waiting to start" in sent.text and "&lt;b&gt;.gz" in sent.text and running() == []
    world.work()
    assert "Loaded 2 schedules and 1 association from extract DFROC1A" in pages.get(sent.request["PATH_INFO"]).text
    assert "must follow CIF file DFROC1A" in pages.get("/imports/").text
    assert "9U20" in world.pages("XR").get("/timetable/?day=2026-11-04").text
    assert timetables.slots_around(WEDNESDAY, WEDNESDAY) == read(FULL).schedules
    assert timetables.is_complete(Network.objects.get(pk="ccos"), WEDNESDAY, WEDNESDAY)
    assert not Import.objects.get().file


def test_only_a_networks_managers_import_or_see_its_imports(world):
    row = load(world, FULL)
    assert world.pages("XR").get("/imports/").status_code == 403
    assert world.pages("NR").get(f"/imports/{row.pk}/").status_code == 404
    assert world.pages("NR").post("/imports/", {"network": "ccos", "file": upload("a", FULL)}).status_code == 400
    for who, status in (("XR", 403), ("NR", 403), ("RFLI", 202)):
        sent = world.api(who).post("/api/v1/imports/", {"network": "ccos", "file": upload("a", FULL)}, "multipart")
        assert sent.status_code == status
        assert world.api(who).get(f"/api/v1/imports/{row.pk}/").status_code == (200 if status == 202 else 404)
    assert [row["state"] for row in world.api("RFLI").get("/api/v1/imports/").json()["results"]] == ["queued", "done"]


def test_updates_apply_in_sequence_and_agree_with_the_file_reader(world):
    first = cif(hd("DFROC1B", "DFROC1A"), cancel(), train(630, uid="C20000", does="R"), "ZZ")
    second = cif(hd("DFROC1C", "DFROC1B"), aa(does="D"), delete(starts="261104", stp="C"), delete("C20000"), "ZZ")
    assert "Load a full extract first" in load(world, first).problems[0]
    load(world, FULL)
    assert "it follows DFROC1B, but the last file loaded was DFROC1A" in load(world, second).problems[0]
    assert load(world, first).state == "done" and running() == [("C20000", 630)]
    assert load(world, first).problems == ["Update DFROC1B has already been applied."]
    assert load(world, second).state == "done" and running() == [("C10000", 600)]
    assert timetables.slots_on(WEDNESDAY, {"LIVSTLL"}) == read(FULL, first, second).schedules
    assert load(world, cif(hd("DFROC1D", "DFROC1C"), "ZZ")).state == "done"


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (cif(hd(), train(700)), "may be cut short"),
        (cif(hd(), train(700), train(uid="C30000")[:-1], li("X", "2500"), "ZZ"), "Line 11: "),
        (cif(hd(), "ZZ"), "would leave the timetable empty"),
        (cif(delete()), "has no header"),
        (gzip.compress(FULL)[:-20], "damaged"),
        (b"a,b\n1,2\n", "No heading row"),
    ],
)
def test_a_bad_file_changes_nothing(world, content, why):
    load(world, FULL)
    version = timetables.version()
    row = load(world, content)
    assert (row.state, row.summary) == ("refused", "Nothing was changed.") and why in row.problems[0]
    assert (running(), timetables.version()) == ([("C10000", 600), ("C20000", 620)], version)
    assert (Generation.objects.count(), ImportedSlot.objects.count()) == (1, 2)


def test_an_import_whose_worker_dies_is_unseen_and_is_taken_up_again(world, traveller, monkeypatch):
    load(world, FULL)
    network = Network.objects.get(pk="ccos")
    user = world.user("RFLI")
    queue.add(network, upload("full", cif(hd("DFROC2A"), train(700), "ZZ")), user)
    queue.add(network, upload("update", cif(hd("DFROC2B", "DFROC2A"), train(720, uid="C30000"), "ZZ")), user)
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Stage, "switch", lambda _: exit())
        queue.run_next()
    assert running() == [("C10000", 600), ("C20000", 620)] and not queue.run_next()
    traveller.shift(Import.LEASE + timedelta(seconds=1))
    world.work()
    assert running() == [("C10000", 700), ("C30000", 720)] and ImportedSlot.objects.count() == 2


def test_an_import_keeps_what_cases_granted_until_it_shows_the_same(world):
    load(world, FULL)
    grant(ADD, uid="V00001", leaves=660, train="9Z99")
    grant(AMEND, leaves=605)
    grant(REMOVE, uid="C20000")
    granted = [("C10000", 605), ("V00001", 660)]
    assert [told["outcome"] for told in load(world, FULL).cases] == ["kept"] * 3 and running() == granted
    assert running(WEDNESDAY + timedelta(1)) == [("C10000", 600), ("C20000", 620)]

    added = train(660, uid="C30000", train="9Z99", dates="261104261104", stp="N")
    update = cif(hd("DFROC1B", "DFROC1A"), added, train(605, dates="261104261104", stp="O"), cancel("C20000"), "ZZ")
    row = load(world, update)
    assert [told["outcome"] for told in row.cases] == ["caught_up"] * 3 and running() == [
        ("C10000", 605),
        ("C30000", 660),
    ]
    assert "The file agrees, and calls it C30000." in world.pages("RFLI").get(f"/imports/{row.pk}/").text

    assert [told["outcome"] for told in load(world, FULL).cases] == ["kept_again"] * 3 and running() == granted


@pytest.mark.parametrize("as_spreadsheet", [False, True])
def test_the_timetable_downloads_as_cif_with_what_cases_granted(world, as_spreadsheet):
    load(world, write_schedules(read(FULL).schedules) if as_spreadsheet else FULL)
    grant(AMEND, leaves=605)
    grant(REMOVE, uid="C20000")
    back = read(b"".join(world.pages("XR").get("/timetable/ccos.cif").streaming_content))
    stored = timetables.slots_around(WEDNESDAY, WEDNESDAY)
    assert back.warnings == [] and len(stored) == 3
    assert {(slot.uid, day, slot.points[0].left) for slot in back.schedules for day in slot.dates} == {
        (slot.uid, day, slot.points[0].left) for slot in stored for day in slot.dates
    }


def test_a_train_that_two_networks_import_is_one_train(world):
    load(world, FULL)
    load(world, cif(train(), train(900, uid="C90000")), "NR", "nr")
    seen = timetables.slots_on(WEDNESDAY, {"LIVSTLL"}, Network.objects.get(pk="ccos"))
    assert sorted(slot.uid for slot in seen) == ["C10000", "C20000"]


def test_the_command_imports_a_real_file_and_the_index_misses_no_neighbour(world, shared):
    path = shared / "data/cif/great-western-2020-03.cif"
    out = StringIO()
    call_command("import", path, network="nr", stdout=out)
    assert "Loaded 726 schedules" in out.getvalue()
    rules = rules_in_force()
    every = [slot for slot in read(path.read_bytes()).schedules if slot.by_rail]
    for subject in (*every[::240], max(every, key=lambda slot: slot.points[-1].left)):
        subject = replace(subject, runs_to=next(iter(subject.dates)))
        windows = Windows.near([subject], rules)
        found = timetables.slots_near([subject], rules)
        assert set(filter(windows.hold, every)) <= set(found) and 0 < len(found) < len(every) / 4
        late = shifted(replace(subject, uid="Z00001"), 60)
        near, whole = (check_schedules([late], rules, slots) for slots in (timetables.slots_near([late], rules), every))
        assert set(near.findings) == set(whole.findings) and any(finding.other_uid for finding in whole.findings)
    assert timetables.with_place_names(rules).label("ALDEDGE") == "Alderley Edge (ALDEDGE)"
    with pytest.raises(InputError, match="not one of the networks: ccos, hal, nr"):
        call_command("import", path, network="western")
