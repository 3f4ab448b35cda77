"""The released way to name a stretch of route still answers as it did."""

import pytest

from former_names.replaced.stretches import stretches_named
from planning.errors import InputError
from tests.planning import small_timetables as small


def test_a_stretch_gives_the_times_at_which_a_leg_is_in_it():
    (stretch,) = stretches_named("between Taplow and Burnham", small.RULES)
    slough, maidenhead, twyford = small.train(1, small.FAST).points
    assert stretch.is_used(slough, maidenhead) == (small.NOON, small.NOON + 240)
    assert stretch.is_used(maidenhead, twyford) is None
    with pytest.raises(InputError, match="not a place in the loaded rules"):
        stretches_named("The long siding", small.RULES)
