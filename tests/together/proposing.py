"""Random proposals of each kind. Each function gives the form's input and what that asks for."""

from datetime import date

from tests import payloads
from tests.together import railway
from tests.together.moves import Asked
from tests.together.railway import DAYS, HOUR, PATHS

SHORT_PERIODS = {"respond": 1, "require": 1, "bid": 1, "decide": 2, "confirm": 1, "publish": 3}
STARTS = (date(2026, 12, 7), date(2026, 12, 9))
NEXT_TIMETABLE = date(2027, 5, 16)


def some_days(random):
    first = random.randrange(len(DAYS))
    return DAYS[first : random.randrange(first, len(DAYS)) + 1]


def a_slot(random, journey):
    """The headcode and uid of one that runs now, or that once did."""
    running = {(slot.train, slot.uid) for slot in railway.slots() if slot.train[1] == journey.letter}
    return random.choice(sorted(running | {(journey.headcode(hour), journey.uid(hour)) for hour in PATHS[:2]}))


def tovr(random, journey, number):
    days = some_days(random)
    dates = {"runs_from": str(days[0]), "runs_to": str(days[-1])}
    headcode, uid = a_slot(random, journey)
    data = {"title": "A change of trains", "details": railway.DETAILS, "trains": [], "removals": []}
    change = random.choice(["add", "add", "amend", "amend", "remove"])
    if change == "remove":
        asked = Asked(journey, departs={(headcode, day): None for day in days})
        return data | {"removals": [{"uid": uid, **dates}]}, asked
    if change == "add":
        headcode = f"9{journey.letter}{20 + number % 80}"
        uid = ""
    hour = random.choice((*PATHS, PATHS[-1], PATHS[-1] + 1))
    row = {
        "train": headcode,
        "uid": uid,
        # No SRT is loaded for a Class 387, so it opens a case for one.
        "timing_load": "387" if journey == railway.CORE and random.random() < 0.25 else "345",
        "departs": f"{hour}:00",
        "calls": ", ".join(place for place, *_ in journey.calls),
        "platforms": ",".join(platform for *_, platform, _ in journey.calls),
    }
    return data | {"trains": [row | dates]}, Asked(journey, departs={(headcode, day): hour * HOUR for day in days})


def _srt_change(random, journey):
    origin, destination = (place for place, *_ in journey.points)
    seconds = journey.points[-1][1] + random.choice((60, 120, 180))
    change = {
        "kind": "srt",
        "origin": origin,
        "destination": destination,
        "pattern": "S-S",
        "timing_load": "345",
        "technical_seconds": seconds - 2,
        "new_minutes": seconds / 60,
    }
    return change, seconds


def tpr_change(random, journey, number):
    change, seconds = _srt_change(random, journey)
    starts = random.choice(STARTS)
    data = payloads.value_change(change, starts=str(starts), reasons="The trains are slower.")
    return data, Asked(journey, srt=seconds, starts=starts)


def rules_revision(random, journey, number):
    change, seconds = _srt_change(random, journey)
    data = payloads.revision(str(NEXT_TIMETABLE), changes=[change])
    return data, Asked(journey, srt=seconds, starts=NEXT_TIMETABLE)


def _block(journey, day):
    """It covers every path of the day."""
    times = {"starts": f"{day}T09:00", "ends": f"{day}T15:00"}
    return {"place": journey.stretch, "restriction": "All lines blocked", **times}


def eas_change(random, journey, number):
    day = random.choice(DAYS)
    data = payloads.eas_change(items=[_block(journey, day) | {"operation": "add"}], implementation_date=str(DAYS[0]))
    return data, Asked(journey, blocked_on=day)


def nr_variation(random, journey, number):
    day = random.choice(DAYS)
    data = payloads.variation(str(railway.WEEK), items=[_block(journey, day)], periods=SHORT_PERIODS)
    return data, Asked(journey, blocked_on=day)


def psn_amendment(random, journey, number):
    item = random.choice((1, 2))
    nature = f"Blocked for job {number}"
    data = payloads.psn_amendment({"operation": "amend", "item": item, "restriction": nature})
    return data, Asked(railway.WESTERN, psn_items={item: nature})


def capacity_study(random, journey, number):
    return payloads.study(), Asked(railway.WESTERN)


PROPOSALS = {
    proposal.__name__: proposal
    for proposal in (tovr, tpr_change, rules_revision, eas_change, nr_variation, psn_amendment, capacity_study)
}
