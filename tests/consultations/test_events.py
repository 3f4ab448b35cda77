import pytest
from django.db import IntegrityError, connection, transaction

from consultations.mail import notices
from consultations.models import Case, Event, Mail
from consultations.record.step import chain_fault
from consultations.refusals import Refused
from tests.world import upload


@pytest.mark.parametrize("statement", ["UPDATE consultations_event SET code = 'x'", "DELETE FROM consultations_event"])
def test_the_database_refuses_to_change_an_event(world, statement):
    world.propose()
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


@pytest.mark.parametrize(
    ("tamper", "expected"),
    [
        (lambda events: events.filter(sequence=1).update(data={}), "Event 1 was changed"),
        (lambda events: events.filter(sequence=2).delete(), "before number 3 is missing"),
        (lambda events: events.last().delete(), "latest events are missing"),
    ],
)
def test_the_chain_shows_tampering_by_someone_who_removed_the_triggers(world, tamper, expected):
    case = world.propose(statement="Plan 1½ minutes, “always”. 🚆")
    assert chain_fault(case) is None
    connection.check_constraints()
    with connection.cursor() as cursor:
        postgres = ["event_no_change ON consultations_event"]
        for trigger in postgres if connection.vendor == "postgresql" else ["event_no_update", "event_no_delete"]:
            cursor.execute(f"DROP TRIGGER {trigger}")
    tamper(case.events.all())
    assert expected in chain_fault(case)


@pytest.mark.parametrize(
    ("who", "action", "data"),
    [("GW", "withdraw", {}), ("NR", "notify", {}), ("GW", "respond", {"position": "maybe"}), ("FL", "respond", {})],
)
def test_a_refused_action_changes_nothing(world, who, action, data):
    case = world.consulting("GW")
    before = Event.objects.count(), Mail.objects.count(), list(Case.objects.values())
    with pytest.raises(Refused):
        world.act(who, case, action, **data)
    assert (Event.objects.count(), Mail.objects.count(), list(Case.objects.values())) == before


def test_a_failure_part_way_stores_neither_rows_nor_files(world, monkeypatch, settings):
    monkeypatch.setattr(notices, "post", lambda step: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        world.propose(files={"evidence": upload("runs.txt", "57 s")})
    assert not Case.objects.exists()
    assert [path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()] == []
