from django.db.models import Max

from consultations.models import Case


def test_stored_cases_know_how_far_their_records_go(upgraded):
    cases = Case.objects.annotate(latest=Max("events__recorded_at"))
    assert {case.recorded_until == case.latest for case in cases} == {True}
