"""The migrations fill the models of the released cases, and their values' histories."""

from consultations.models import Case
from participants.models import Organisation
from proposals.models import ValueChange
from proposals.rule_changes.history import proposals_on
from rulebook.rules import rules_in_force
from tests.proposals import snapshots


def test_every_released_case_has_a_model_that_says_what_its_json_says(upgraded):
    assert Case.objects.count() == 79
    snapshots.check_every_case()


def test_an_earlier_version_of_a_released_proposal_is_in_its_values_history(upgraded):
    case = Case.objects.get(kind="tpr_change", title="Revised, with a waiver")
    (change,) = ValueChange.asked_by(case)
    (rule,) = change.targets(rules_in_force().on(case.submitted_at.date()))

    history = dict(proposals_on(rule, Organisation.objects.get(code="GW")))

    assert [happening.words for happening in history[case]] == [
        "Version 1 asks for 2½ min in place of 2 min",
        "Version 2 asks for 3 min in place of 2 min",
    ]


def test_every_value_that_a_released_case_decided_lists_that_case(upgraded):
    decided = [rule for rule in rules_in_force().values if rule.case]
    assert {rule.case.partition("-")[0] for rule in decided} == {"TPR", "REV", "SRT"}
    for rule in decided:
        case = Case.objects.get(reference=rule.case)
        history = dict(proposals_on(rule, case.network.manager))
        assert any(happening.words.startswith("The decision adopts") for happening in history[case])
