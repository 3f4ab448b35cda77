from consultations.models import Case
from proposals.models import Adoption, RulesRevision
from rulebook.models import Edition


def test_a_released_edition_that_an_appeal_varied_has_the_place_of_its_decision(upgraded):
    decided = Edition.objects.get(withdrawn="Varied on appeal.")
    assert Edition.objects.exclude(in_place_of=None).get(case=decided.case, withdrawn="").place == decided.pk


def test_released_wording_has_the_number_of_its_item(upgraded):
    revisions = Case.objects.filter(kind="rules_revision", adoption__adopted_wording__isnull=False).distinct()
    assert revisions
    for case in revisions:
        items = RulesRevision.of(case).items()
        for number, wording in Adoption.of(case).wording_by_item().items():
            assert items[number].label == wording.subject
