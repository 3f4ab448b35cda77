"""Django supports SQLite 3.31, which has no RETURNING and takes at most 999 parameters in a statement."""

import sqlite3
from copy import copy

import pytest
from django.db import connection

from consultations.feed import publishing
from consultations.inbox.todo import Inbox
from consultations.models import Case, Deadline, Delivery, Event, FeedEntry, Webhook
from consultations.record.step import chain_fault


def refuse_returning(execute, sql, params, many, context):
    assert "RETURNING" not in sql
    return execute(sql, params, many, context)


@pytest.fixture(autouse=True)
def old_sqlite(db, monkeypatch):
    if connection.vendor != "sqlite":
        pytest.skip("It is about SQLite")
    for feature in ("can_return_columns_from_insert", "can_return_rows_from_bulk_insert"):
        monkeypatch.setattr(type(connection.features), feature, False)
        monkeypatch.delitem(vars(connection.features), feature, raising=False)  # where Django has cached it
    connection.ensure_connection()
    usual_limit = connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
    with connection.execute_wrapper(refuse_returning):
        yield
    connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, usual_limit)


def test_a_case_runs_to_its_end_with_its_mail_and_its_chain(world):
    case = world.consulting("GW", "HX")
    world.act("HX", case, "respond", position="agree")
    world.sweep("2026-10-20 09:00")
    assert world.consultee(case, "GW").position == "deemed_agreed"
    world.decide(case)
    world.sweep("2026-11-20 09:00")

    assert world.stage(case) == "closed"
    assert chain_fault(case) is None
    assert world.mailed() == {"NR", "XR", "GW", "HX", "FL"}


def test_each_feed_entry_gets_one_delivery_although_bulk_creation_gives_no_ids(world):
    Webhook.objects.create(organisation_id="GW", url="https://hooks.test/in")
    case = world.consulting("GW")
    publishing.publish()
    world.act("GW", case, "respond", position="agree")
    publishing.publish()

    entries = list(FeedEntry.objects.filter(organisation="GW").values_list("pk", flat=True))
    assert len(entries) > 3
    assert sorted(Delivery.objects.values_list("entry", flat=True)) == entries


def copied(row, **changes):
    duplicate = copy(row)
    for name, value in {"pk": None, **changes}.items():
        setattr(duplicate, name, value)
    return duplicate


def test_the_longest_pages_of_the_api_fit(world):
    case = world.propose()
    deadline = world.deadline(case, "notify")
    Case.objects.bulk_create(copied(case, reference=f"COPY-{number}") for number in range(1099))
    Deadline.objects.bulk_create(copied(deadline, case=other) for other in Case.objects.exclude(pk=case.pk))
    manager = world.user("NR")

    assert len(world.api("NR").get("/api/v1/cases/?page_size=2000").json()["results"]) == 1100
    inbox = Inbox(manager)
    assert len(inbox.tasks(list(inbox.rows("due")))) == 1100
    entries = [FeedEntry(event=Event(case=each, code="submitted")) for each in Case.objects.all()]
    assert len(publishing.still_visible(entries, manager.organisation)) == 1100
