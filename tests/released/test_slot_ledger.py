"""The released variations, as the migrations give them holds."""

from proposals.models import NetworkRailVariation
from rulebook.models.timetable import SlotHold


def test_a_released_variation_that_is_decided_holds_its_path_until_it_is_published(upgraded):
    in_effect = NetworkRailVariation.objects.filter(is_in_effect=True)
    assert {variation.case.title for variation in in_effect} == {"Published", "Decided, and disputed"}
    case = in_effect.get(is_published=False).case
    assert list(SlotHold.objects.values_list("case", "uid")) == [(case.reference, "V00011")]

    upgraded.sweep("2026-10-20 09:00")
    upgraded.act("RFLI", case, "publish", commentary="As decided.")
    assert not SlotHold.objects.exists()
    assert case.slot_requests.get().granted_trains.get().uid == "V00011"
