"""A variation's restrictions, as a decision or an appeal changes them. Its week is from Sat 3 July 2027."""

import pytest

from tests.payloads import variation
from tests.register.calls import act, appealed, block, decided, entries, held

SUNDAY = "2027-07-04"
TWO = variation(items=[block(day=SUNDAY), block("Whitechapel to Canary Wharf", SUNDAY)])
SHORTER = [{"change": 1, "ends": f"{SUNDAY}T08:00"}]


@pytest.mark.parametrize("is_published", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_an_appeal_strikes_out_one_restriction_and_shortens_another(world, is_published):
    reference = decided(world, "RFLI", "nr_variation", TWO)
    if is_published:
        act(world, "XR", reference, "confirm", position="accept")
        act(world, "RFLI", reference, "publish", commentary="As decided.")
    appealed(world, "RFLI", reference, "varied", declined=[2], modified=SHORTER)
    assert held(world) == [(reference, 1, "08:00")]


def test_an_appeal_cannot_move_a_restriction_out_of_its_week(world):
    reference = decided(world, "RFLI", "nr_variation", TWO)
    later = [{"change": 1, "starts": "2027-07-11T05:00", "ends": "2027-07-11T08:00"}]
    assert "is not in the week from" in appealed(world, "RFLI", reference, "varied", modified=later, expect=400)


def test_a_decision_leaves_out_one_restriction_and_shortens_another(world):
    reference = decided(world, "RFLI", "nr_variation", TWO, outcome="modify", declined=[2], modified=SHORTER)
    assert held(world) == [(reference, 1, "08:00")]
    assert not entries(world)[0]["to_confirm"]
    assert "Restrictions not adopted" in world.mail("XR")[-1].body
    appealed(world, "RFLI", reference, "varied", modified=[{"change": 2}])
    assert held(world) == [(reference, 1, "08:00"), (reference, 2, "12:00")]
