"""The released TOVRs, variations, SRT cases and waivers, as the migrations fill their models."""

from consultations.models import Case
from participants.models import Organisation
from proposals.models import (
    GrantedTrain,
    MissingSrt,
    NetworkRailVariation,
    NewSrts,
    RequestedTrain,
    RequiredBid,
    VariationPeriod,
    Waiver,
)
from proposals.train_history import touches
from tests.proposals.snapshots_of_trains import CHECKS, check_waivers


def test_every_model_says_what_its_released_json_says(upgraded):
    for case in Case.objects.all():
        if case.kind in CHECKS:
            CHECKS[case.kind](case)
        check_waivers(case)

    # The backup has something for each part of the migration to fill.
    assert set(Waiver.objects.values_list("case__kind", flat=True)) == {"tovr", "tpr_change"}
    assert set(MissingSrt.objects.values_list("case__kind", flat=True)) == {"tovr", "new_srts"}
    assert set(GrantedTrain.objects.values_list("request__case__kind", flat=True)) == {"tovr", "nr_variation"}
    assert NewSrts.objects.exclude(decision=None).exists()
    assert NetworkRailVariation.objects.filter(is_published=True).exists()
    assert RequiredBid.objects.exclude(details="").exists()
    assert VariationPeriod.objects.exists()


def test_a_released_request_is_in_its_trains_history_for_the_manager_and_no_other_operator(upgraded):
    outsider = Organisation.objects.get(pk="FL")
    sent = RequestedTrain.objects.filter(request__version__gte=1, request__case__kind="tovr")
    assert sent
    for train in sent:
        case = train.request.case
        listed = touches(case.network, train.uid, case.network.manager)
        assert (case, train.request.version) in [(touch.case, touch.version) for touch in listed]
        assert "tovr" not in [touch.case.kind for touch in touches(case.network, train.uid, outsider)]
