"""Booked running times as the service stores them."""

from datetime import date
from importlib import import_module

from django.apps import apps

from participants.models import Network
from planning.formats.cif.writing import write_changes
from planning.trains.booked_times import BookedTime
from planning.trains.slot_changes import ADD, SlotChange
from rulebook import timetables
from rulebook.imports import queue
from rulebook.models import BookedLinks
from rulebook.rules import rules_in_force
from tests.planning.test_booked_times import run
from tests.world import london, upload


def quickest():
    return timetables.with_timetable(rules_in_force()).booked.quickest("AAA", "BBB")


def cif(world, reference, follows, *trains, transaction="N"):
    written = write_changes([SlotChange(ADD, train) for train in trains], london("2026-10-05 10:00"))[0].decode()
    header, *lines = written.splitlines()
    header = f"{header[:32]}{reference:7}{follows:7}{'U' if follows else 'F'}{header[47:]}"
    lines = [f"BS{transaction}{line[3:]}" if line.startswith("BS") else line for line in lines]
    if transaction == "D":
        lines = [line for line in lines if line.startswith(("BS", "ZZ"))]
    row = queue.add(Network.objects.get(pk="nr"), upload("t.cif", "\n".join([header, *lines, ""])), world.user("NR"))
    world.work()
    row.refresh_from_db()
    assert row.state == "done", row.problems


def test_an_update_changes_the_times_as_a_full_extract_would(world):
    trains = [run("A00001", 60), run("A00002", 180), run("A00003", 180)]
    cif(world, "DFROC1A", "", *trains)
    assert quickest() == BookedTime(usual=180, least=60, trains=3)
    cif(world, "DFROC1B", "DFROC1A", run("A00001", 150), transaction="R")
    assert quickest() == BookedTime(usual=180, least=150, trains=3)
    cif(world, "DFROC1C", "DFROC1B", run("A00001", 150), run("A00002", 180), transaction="D")
    assert quickest() == BookedTime(usual=180, least=180, trains=1)
    cif(world, "DFROC1D", "DFROC1C", run("A00003", 180), transaction="D")
    assert quickest() is None


def test_a_new_timetable_replaces_them_and_a_granted_train_adds_nothing(world):
    network = Network.objects.get(pk="nr")
    timetables.load(network, [run("A", 60)])
    timetables.load(network, [run("B", 180)])
    timetables.apply(network, [SlotChange(ADD, run("C", 30))], "TOVR-2026-0001")
    assert (quickest(), BookedLinks.objects.count()) == (BookedTime(usual=180, least=180, trains=1), 1)


def test_a_train_that_two_networks_import_counts_once(world):
    for code in ("nr", "hal"):
        timetables.load(Network.objects.get(pk=code), [run("A", 180), run("B", 180, day=date(2027, 3, 1))])
    assert quickest().trains == 2


def test_the_upgrade_learns_from_a_timetable_that_is_already_stored(world):
    cif(world, "DFROC1A", "", run("A00001", 60), run("A00002", 180))
    cif(world, "DFROC1B", "DFROC1A", run("A00001", 150), transaction="R")
    BookedLinks.objects.all().delete()
    import_module("rulebook.migrations.0003_learn_booked_times").learn(apps, None)
    assert quickest() == BookedTime(usual=180, least=150, trains=2)
