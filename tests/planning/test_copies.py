"""Joining the copies of one train that several timetables hold."""

from dataclasses import replace
from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from planning.dates.running_dates import parse_days
from planning.trains import copies
from planning.trains.schedule import DAY_SECONDS, Schedule, TimingPoint

DAY = date(2026, 11, 16)
# From Heathrow through the core, and out onto Network Rail's railway again.
NETWORKS_AT = {
    "A": ("hal",),
    "B": ("hal", "nr"),
    "C": ("nr",),
    "D": ("ccos", "nr"),
    "E": ("ccos",),
    "F": ("ccos", "nr"),
    "G": ("nr",),
}
PARTS = {"hal": "AB", "nr": "BCDEFG", "ccos": "DEF"}
WAY = "ABCDEFG"


def copy(places, leaves, **changes):
    """As a timetable holds it: dated by the day on which it reaches the first of these places."""
    days_later = (leaves + WAY.index(places[0]) * 600) // DAY_SECONDS
    times = [leaves + WAY.index(place) * 600 - days_later * DAY_SECONDS for place in places]
    points = [TimingPoint(place, passing=time) for place, time in zip(places, times, strict=True)]
    points[0] = TimingPoint(places[0], depart=times[0])
    points[-1] = TimingPoint(places[-1], arrive=times[-1])
    day = DAY + timedelta(days_later)
    train = Schedule(
        train="9T01",
        uid="C1",
        operator="XR",
        runs_from=day,
        runs_to=day,
        days=parse_days("Daily"),
        points=tuple(points),
    )
    return replace(train, **changes)


def joined(by_network):
    every = list(by_network.values())
    return copies.joined({code: [copies.aligned(each, every)] for code, each in by_network.items()}, NETWORKS_AT.get)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    order=st.permutations(list(PARTS)),
    whole=st.sets(st.sampled_from(list(PARTS))),
    minutes=st.integers(22 * 60 + 30, 24 * 60 - 1),
)
def test_parts_and_whole_copies_join_to_the_train_in_any_order_and_across_midnight(order, whole, minutes):
    (train,) = joined({code: copy(WAY if code in whole else PARTS[code], minutes * 60) for code in order})
    assert (train.points, list(train.dates)) == (copy(WAY, minutes * 60).points, [DAY])


def test_each_manager_is_believed_about_its_own_railway():
    (train,) = joined({"nr": copy(WAY, 36060), "ccos": copy(WAY, 36000)})
    times = {point.location: point.left for point in train.points}
    assert (list(times), times["C"], times["E"]) == (list(WAY), 37260, 38400)


def test_a_shared_uid_is_one_train_only_with_its_operator_and_its_headcode_or_a_meeting():
    core = copy("DEF", 36000)
    assert copies.is_same_train(core, copy("AB", 36000))
    assert copies.is_same_train(core, copy("BCD", 36000, train="2T01"))
    assert not copies.is_same_train(core, copy("BCD", 50000, train="2T01"))
    assert not copies.is_same_train(core, copy("DEF", 36000, operator="GW"))
