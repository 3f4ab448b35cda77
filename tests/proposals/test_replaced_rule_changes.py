"""Released functions that took a case's content, and a released program's own plain `Procedure`, still work."""

from dataclasses import fields, replace
from datetime import date

from django.utils import timezone

from consultations.actions import deciding
from consultations.procedure import Procedure
from consultations.record.step import Step
from consultations.registry import PROCEDURES
from former_names.replaced import rule_changes as replaced
from proposals.eas_change.procedure import EAS_CHANGE
from proposals.models import EasChange, TprChangeProposal
from proposals.rule_changes import adoption
from proposals.tpr_change import checks
from proposals.tpr_change.forms import TprDecisionForm
from proposals.tpr_change.procedure import TPR_CHANGE
from proposals.validation import runs
from rulebook.rules import rules_in_force
from tests import payloads
from tests.payloads import headway, value_change
from tests.world import DECISION, WORDING


def as_plain_procedure(kind, name):
    table = {field.name: getattr(kind, field.name) for field in fields(Procedure) if field.name != "store"}
    return Procedure(**table | {"kind": name})


def test_changes_to_values_are_read_from_content(world):
    calculation = {"calculator": "srt", "technical": "140"}
    case = world.propose(**value_change(headway()), calculations=[calculation])
    content = case.content

    (item,) = replaced.items(content)
    assert item.text.startswith("From 2 min to 3 min.")
    assert [(row.label, row.text) for row in replaced.describe(content)] == [("Change 1", f"{item.label}\n{item.text}")]
    assert [row["new_minutes"] for row in replaced.to_rows(content)] == ["3"]
    assert replaced.decided(content, "modify", {"1": 150})["1"].new_seconds == 150
    assert [row.label for row in replaced.describe_calculations(content)] == ["Calculation 1"]
    assert replaced.not_backdated(Step(case, timezone.now()), "2026-01-01") == date(2026, 10, 5)


def test_a_form_is_given_the_values_in_content(world):
    case = world.propose(**value_change(headway()))
    form = TprDecisionForm(DECISION, None, case=case, organisation=case.network.manager, at=timezone.now())
    assert form.is_valid()
    two_changes = {"changes": [*case.content["changes"], case.content["changes"][0] | {"new_seconds": 0}]}

    replaced.refuse_breaches(form, two_changes)
    assert form.non_field_errors()[0].startswith("Change 2 cannot be adopted")
    replaced.offer_values(form, two_changes)
    assert list(form.group("values").parts) == ["1", "2"]
    replaced.offer_counter_values(form, case.content)
    assert list(form.group("values").parts) == ["1"]


def test_items_and_restrictions_are_read_from_content(world):
    payloads.record_psn(world)
    amendment = world.open("NR", "psn_amendment", **payloads.psn_amendment()).content
    access = world.open("FL", "eas_change", **payloads.eas_change()).content
    revision = world.open("NR", "rules_revision", **payloads.revision()).content

    assert [row.label for row in replaced.change_rows(amendment["changes"])] == ["Amend item 2"]
    assert [restriction.place for restriction in replaced.restrictions_of(amendment)] == ["Slough"]
    assert [restriction.place for restriction in replaced.restrictions_of(access)] == ["Acton to Southall"]
    assert replaced.items_of(revision)["3"].label == "Twyford"


def test_a_plain_procedure_that_restricts_use_is_assessed_and_found_by_its_place(world, monkeypatch):
    payloads.load_timetable()
    monkeypatch.setitem(PROCEDURES, "own", as_plain_procedure(EAS_CHANGE, "own"))
    item = payloads.restriction("2027-03-06", "Paddington Elizabeth Line to Bond Street", operation="add")

    case = world.open("FL", "own", **payloads.eas_change(network="ccos", items=[item]))

    assert not EasChange.objects.exists()
    assert "XR" in case.assessments.get().impact.operators
    assert case.procedure.mentions(case).places == [item["place"]]


def test_a_plain_procedure_that_changes_values_is_validated_and_varied_on_appeal(world, monkeypatch):
    plain = as_plain_procedure(TPR_CHANGE, "own")

    def decide_and_adopt(step):
        deciding.decide(step)
        adoption.adopt(step, date(2026, 11, 17), replaced.decided(step.case.content, "accept", {}))

    actions = [
        replace(action, effect=decide_and_adopt) if action.name == "decide" else action for action in plain.actions
    ]
    monkeypatch.setitem(PROCEDURES, "own", replace(plain, actions=tuple(actions)))
    monkeypatch.setitem(runs.VALIDATORS, "own", runs.Validator(checks.check))

    case = world.open("XR", "own", **WORDING | value_change(headway()))
    assert [part["title"] for part in runs.latest(case).parts] == ["Proposed values"]
    world.notify(case, "GW", who="RFLI")
    world.act("GW", case, "respond", position="agree")
    world.decide(case, who="RFLI")
    world.act("XR", case, "appeal", grounds="Too long.")
    determination = {"outcome": "upheld", "effect": "varied", "values": {"1": "2½"}, "details": "So."}
    world.act("RFLI", case, "record_appeal_outcome", appellant="XR", **determination)

    assert not TprChangeProposal.objects.exists()
    assert [rule.value for rule in rules_in_force().values if rule.case == case.reference] == [150]
