"""The models of changes to the Rules, to engineering access and to PSNs, and of capacity studies."""

from dataclasses import replace
from datetime import date, timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction
from django.db.migrations.loader import MigrationLoader

from consultations.models import Case
from proposals.eas_change.procedure import EAS_CHANGE
from proposals.kind import Kind
from proposals.kinds import KINDS
from proposals.models import (
    AccessOpportunity,
    CapacityStudy,
    EasChange,
    Proposal,
    PsnAmendment,
    PsnItemChange,
    TprChangeProposal,
    ValueChange,
)
from proposals.tpr_change.forms import TprChangeForm
from tests import payloads
from tests.payloads import CRITERIA, headway, new_srt, restriction, tovr, train, value_change
from tests.proposals import snapshots

FILLING = "0007_fill_proposal_models"
SRT_CALCULATION = {"calculator": "srt", "technical": "140"}


def revise(world, case, *changes):
    return world.act("XR", case, "revise", **value_change(*changes), reasons="Logs.", what_changed="The value.")


def test_every_kind_declares_a_model_of_its_own():
    assert all(isinstance(kind, Kind) and issubclass(kind.model, Proposal) for kind in KINDS)
    assert len({kind.model for kind in KINDS}) == len(KINDS)


def test_a_kind_must_declare_the_form_that_it_is_submitted_with():
    with pytest.raises(TypeError, match="eas_change must declare the form"):
        replace(EAS_CHANGE, form=TprChangeForm)


def test_a_draft_may_lack_its_date_and_values(world):
    draft = world.propose(draft=True, **value_change(headway("", technical_seconds=""), starts=""))

    proposal = TprChangeProposal.of(draft)
    (change,) = proposal.changes()
    assert proposal.implementation_date is None
    assert (change.old_seconds, change.technical_seconds, change.new_seconds) == (120, None, None)


def test_each_submitted_version_keeps_its_changes_and_a_draft_keeps_none(world):
    case = world.propose(draft=True, **value_change(headway("5")))
    case = world.act("XR", case, "submit", **value_change(headway("4")), reasons="Logs.")
    case = revise(world, case, headway("3"))

    rows = case.value_changes.values_list("version", "new_seconds", "is_current")
    assert list(rows) == [(1, 240, False), (2, 180, True)]
    assert [change.new_seconds for change in TprChangeProposal.of(case).changes()] == [180]


def test_an_opportunity_that_is_deleted_restricts_nothing_but_is_found_by_its_place(world):
    items = [restriction(operation="delete", place="Slough"), restriction(operation="add", place="Reading")]
    change = EasChange.of(world.open("FL", "eas_change", **payloads.eas_change(items=items)))

    assert [restricted.place for restricted in change.restrictions()] == ["Reading"]
    assert change.places_in_words() == ["Slough", "Reading"]


def test_a_notice_is_issued_with_its_times_written_as_they_were_given(world):
    psn = payloads.record_psn(world)
    summer = restriction(operation="add", starts="2028-06-03T01:00Z", ends="2028-06-03T22:00")
    case = world.open("NR", "psn_amendment", **payloads.psn_amendment(summer))
    world.act("NR", case, "notify", consultees=["GW"])
    world.act("GW", case, "respond", position="agree")
    world.decide(case)

    added = psn.latest.items["4"]
    assert (added["starts"], added["ends"]) == ("2028-06-03T01:00:00Z", "2028-06-03T22:00:00+01:00")
    assert PsnAmendment.of(case).based_on.number == 1


def test_revising_a_study_forgets_what_was_agreed(world):
    case = world.open("FL", "capacity_study", **payloads.study())
    world.act("NR", case, "challenge", severity="2", reasons="It is smaller.")
    world.act("FL", case, "answer_challenge", agree=True)
    world.act("NR", case, "quote", category="3", terms="A planner.", starts="2026-10-12", delivery="2026-11-30")
    case = world.act("FL", case, "revise", **payloads.study(severity="4"), what_changed="It has grown.")

    study = CapacityStudy.of(case)
    assert (study.severity, study.delivery) == ("4", None)
    assert case.facts == {"severity": "4"}


def test_the_database_refuses_what_no_form_allows(world):
    payloads.record_psn(world)
    world.propose(**value_change(headway()))
    world.open("FL", "eas_change", **payloads.eas_change())
    world.open("NR", "psn_amendment", **payloads.psn_amendment())
    world.open("FL", "capacity_study", **payloads.study())
    before_its_start = AccessOpportunity.objects.get().starts - timedelta(hours=1)

    for model, fields in [
        (ValueChange, {"new_seconds": None}),
        (AccessOpportunity, {"ends": before_its_start}),
        (AccessOpportunity, {"operation": "amend"}),
        (PsnItemChange, {"ends": before_its_start}),
        (PsnItemChange, {"item_number": None}),
        (PsnItemChange, {"operation": "delete"}),
        (CapacityStudy, {"severity": "5"}),
        (CapacityStudy, {"later_delivery": date(2027, 1, 4)}),
    ]:
        with pytest.raises(IntegrityError), transaction.atomic():
            model.objects.update(**fields)


def make_cases_that_change_values(world):
    world.propose(
        draft=True, **value_change(headway("", technical_seconds=""), starts=""), calculations=[SRT_CALCULATION]
    )
    case = world.propose(draft=True, **value_change(headway("5")))
    case = world.act("XR", case, "submit", **value_change(headway("4")), reasons="Logs.")
    case = revise(world, revise(world, case, headway("3½")), headway("3"), headway("3", "BONDST", "PADTLL"))
    world.notify(case, "GW", who="RFLI")
    world.act("GW", case, "respond", position="agree")
    world.decide(case, who="RFLI", outcome="modify", modification="Off peak only.", values={"2": "2½"})

    revision = world.open("NR", "rules_revision", **payloads.revision("2027-12-12"))
    world.notify(revision, "GW")
    world.act("GW", revision, "respond", position="agree")
    world.act("NR", revision, "decide", rejected=["3"], reasons="So.", commentary="For all.", **CRITERIA)

    payloads.load_timetable(every=96)
    request = tovr(train(day="2026-12-10", timing_load="387"), proposed_srts=[new_srt()], source_data="A model.")
    world.open("GW", "tovr", **request)


def make_cases_about_access(world):
    substitute = restriction(operation="substitute", replaces="The old one")
    world.open("FL", "eas_change", **payloads.eas_change(items=[substitute, restriction(operation="delete")]))

    payloads.record_psn(world)
    items = [restriction("2028-06-03", operation="add"), {"operation": "delete", "item": 1}]
    world.open(
        "NR", "psn_amendment", **payloads.psn_amendment(*items, {"operation": "amend", "item": 2, "place": "Iver"})
    )
    world.open("NR", "psn_amendment", draft=True, **payloads.psn_amendment() | {"items": [], "withdraw": True})

    challenged = world.open("FL", "capacity_study", **payloads.study())
    world.act("NR", challenged, "challenge", severity="2", reasons="It is smaller.")
    extended = world.open("FL", "capacity_study", **payloads.study())
    world.act("NR", extended, "quote", category="3", terms="A planner.", starts="2026-10-12", delivery="2026-11-30")
    world.act("FL", extended, "take_up")
    world.act("NR", extended, "propose_extension", delivery="2026-12-14", reasons="More data.")


def test_the_migration_fills_in_batches_exactly_what_the_engine_stores(world, monkeypatch):
    make_cases_that_change_values(world)
    make_cases_about_access(world)
    snapshots.check_every_case()
    migration = import_module(f"proposals.migrations.{FILLING}")
    historical = MigrationLoader(connection).project_state(("proposals", FILLING)).apps
    monkeypatch.setattr(migration, "CASES_AT_ONCE", 3)

    def rows():
        tables = {name: apps.get_model("proposals", name).objects.values() for name in migration.FILLED}
        return {name: sorted(repr(row | {"id": None}) for row in table) for name, table in tables.items()}

    stored = rows()
    json = list(Case.objects.values_list("content", "facts"))
    assert all(stored.values())

    migration.empty(historical, None)
    assert not any(rows().values())
    migration.fill(historical, None)
    import_module("proposals.migrations.0010_number_adopted_wording_by_item").number_by_item(apps, None)

    assert rows() == stored
    assert list(Case.objects.values_list("content", "facts")) == json
