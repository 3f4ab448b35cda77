"""A program written for the first release reads and fills `runs.VALIDATORS`."""

from dataclasses import fields

from consultations.procedure import PROCEDURES, Procedure
from planning.checks.findings import Report
from proposals.tpr_change.procedure import TPR_CHANGE
from proposals.validation import runs


def check_nothing(case, rules, progress):
    yield "The program's own check", Report()


def test_it_holds_the_validators_that_the_kinds_declare(world):
    assert set(runs.VALIDATORS) == {"tpr_change", "rules_revision", "tovr", "new_srts"}
    assert runs.VALIDATORS["tpr_change"] is runs.validator_of(world.propose())


def test_a_validator_that_is_stored_in_it_checks_a_plain_procedure(world, monkeypatch):
    plain = Procedure(**{field.name: getattr(TPR_CHANGE, field.name) for field in fields(Procedure)})
    monkeypatch.setitem(PROCEDURES, "tpr_change", plain)
    monkeypatch.setattr(runs, "ADDED_VALIDATORS", {})
    runs.VALIDATORS["tpr_change"] = runs.Validator(check_nothing)
    run = runs.latest(world.propose())
    assert (run.state, [part["title"] for part in run.parts]) == ("done", ["The program's own check"])
