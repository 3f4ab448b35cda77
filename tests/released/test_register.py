"""The migration enters in the register what the released cases and PSNs had settled."""

from importlib import import_module

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from consultations.models import Case
from proposals.models import Psn, PsnAmendment
from rulebook.models import RegisterEntry
from tests.payloads import psn_amendment, record_psn, restriction
from tests.register import calls
from tests.register.calls import block

FILLING = "0016_fill_register"
STANDING = ("accept", "modify", "varied")


def test_the_released_decisions_and_notices_are_in_the_register(upgraded):
    settled = Case.objects.filter(kind__in=("eas_change", "nr_variation"), outcome__in=STANDING)
    expected = {
        (case.reference, number, item["place"])
        for case in settled
        for number, item in enumerate(case.content["items"], 1)
        if item.get("operation") != "delete"
    }
    assert {source.partition("-")[0] for source, _, _ in expected} == {"EAS", "NRV"}
    for psn in (psn for psn in Psn.objects.all() if not psn.latest.withdrawn):
        expected |= {(psn.reference, int(number), item["place"]) for number, item in psn.latest.items.items()}
    assert set(RegisterEntry.objects.values_list("source", "item", "place")) == expected
    in_effect = set(PsnAmendment.objects.exclude(issued=None).values_list("case", flat=True))
    assert in_effect == set(
        Case.objects.filter(kind="psn_amendment", outcome__in=STANDING).values_list("pk", flat=True)
    )
    assert in_effect


@pytest.mark.slow
def test_the_migration_enters_what_the_decisions_themselves_do(world):
    added = calls.access_decided(world, block(), block("Farringdon"), block("Bond Street"))
    substitute = block(day="2026-11-17", operation="substitute", replaces="Farringdon")
    changed = calls.access_decided(world, substitute, block(operation="delete"))
    record_psn(world)
    items = [{"operation": "delete", "item": 1}, restriction("2028-06-03", operation="substitute", item=2)]
    calls.decided(world, "NR", "psn_amendment", psn_amendment(*items), outcome="modify", declined=[1])

    def state():
        amendment = PsnAmendment.objects.get()
        return calls.held(world), amendment.issued.number, amendment.adopted()

    before = state()
    assert {(added, 3, "12:00"), (changed, 1, "12:00")} == {entry for entry in before[0] if entry[0] != "PSN-1"}
    migration = import_module(f"proposals.migrations.{FILLING}")
    historical = MigrationLoader(connection).project_state(("proposals", FILLING)).apps
    migration.empty(historical, None)
    assert calls.held(world) == []
    migration.fill(historical, None)
    assert state() == before
