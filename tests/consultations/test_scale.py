"""What keeps a large installation quick, without timing anything."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from consultations.engine import changing, sweep
from consultations.models import Consultee
from consultations.record.step import chain_fault
from proposals import tasks
from proposals.models import ValidationRun
from tests.payloads import load_timetable, tovr, train

LISTS = ("/", "/cases/", "/cases.csv", "/mail/", "/team/")
API_LISTS = ("cases", "deadlines", "events", "mail", "to-do/deeming", "to-do/later")


def queries(client, path):
    client.get(path)
    with CaptureQueriesContext(connection) as made:
        client.get(path)
    return len(made)


def test_the_number_of_queries_does_not_grow_with_the_rows_shown(world):
    clients = {who: (world.pages(who), world.api(who)) for who in ("NR", "GW")}

    def count(case):
        of_case = (f"/api/v1/cases/{case}/", f"/api/v1/cases/{case}/events/")
        paths = (
            *LISTS,
            f"/cases/{case}/",
            f"/cases/{case}/notices/",
            *of_case,
            *(f"/api/v1/{name}/" for name in API_LISTS),
        )
        return {
            (who, path.replace(case.reference, "")): queries(both[path.startswith("/api/")], path)
            for who, both in clients.items()
            for path in paths
        }

    def consult(*others):
        case = world.consulting("GW", *others)
        for code in others:
            world.act(code, case, "respond", position="agree")
            world.act(code, case, "comment", text="Noted.", visibility="shared")
        return case

    few = count([consult("HX"), consult("HX")][-1])
    assert count([consult("HX", "FL") for _ in range(4)][-1]) == few


def test_a_bad_case_in_a_batch_stops_no_other_and_none_is_settled_twice(world, monkeypatch):
    cases = [world.consulting("GW") for _ in range(5)]
    settle_locked = changing.settle_locked

    def fail_on_the_second(case, until):
        running = settle_locked(case, until)
        if case == cases[1]:
            raise RuntimeError
        return running

    monkeypatch.setattr(sweep, "BATCH", 3)
    monkeypatch.setattr(changing, "settle_locked", fail_on_the_second)
    world.at("2026-10-20 09:00")
    assert sweep.sweep() == sweep.Swept(cases=4, failed=1)
    assert [consultee.position == "deemed_agreed" for consultee in Consultee.objects.all()] == [
        True,
        False,
        True,
        True,
        True,
    ]
    for case in cases:
        case.refresh_from_db()
        assert (chain_fault(case), case.events.filter(code="deemed_agreed").count()) == (None, case != cases[1])


def test_a_new_request_does_not_wait_behind_all_that_an_import_outdated(world):
    load_timetable()
    for hour in (9, 11, 13):
        world.open("XR", "tovr", **tovr(train(f"{hour:02}:00")))
    load_timetable(every=6)
    assert (tasks.queue_stale(), tasks.count_waiting()) == (True, 1)
    world.work()
    assert ValidationRun.objects.filter(state="done").count() == 6
