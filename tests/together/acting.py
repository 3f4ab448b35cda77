"""Random input for each action. A function gives the form's data, its files, and what it changes of the proposal."""

from typing import NamedTuple

from planning.formats.csv_export import write_schedules
from tests import payloads
from tests.together import proposing, railway
from tests.together.moves import Asked
from tests.together.railway import HOUR
from tests.world import DECISION

OPERATORS = ("XR", "GW", "FL")
RETIMED_BY = 20 * 60


class Input(NamedTuple):
    data: dict
    files: dict = {}
    asked: Asked | None = None


def notify(random, case, asked):
    others = random.sample(["GW", railway.UNREACHABLE], random.choice((0, 0, 1, 1, 2)))
    consultees = sorted({"XR", *others, *case.consultees.values_list("organisation", flat=True)})
    return Input({"consultees": consultees, "supports": True, "comments": "It is sensible."})


def respond(random, case, asked):
    if case.kind != "rules_revision" and random.random() < 0.3:
        return Input({"position": "counter_proposal", "reasons": "It would harm our trains."})
    return Input({"position": "agree"})


def _retimed(asked, seconds):
    return Asked(departs={key: departs + seconds for key, departs in asked.departs.items()})


def _is_a_train(asked):
    return bool(asked.departs) and None not in asked.departs.values()


def _answer_a_tovr(random, asked):
    data = DECISION | {"outcome": random.choice(("accept", "accept", "accept", "reject"))}
    if data["outcome"] == "accept" and _is_a_train(asked) and random.random() < 0.35:
        trains = [{"train": "1", "outcome": "modify", "retime_minutes": str(RETIMED_BY // 60)}]
        return Input(data | {"trains": trains}, asked=_retimed(asked, RETIMED_BY))
    return Input(data)


def _varied_slot(random, asked):
    """A slot is removed, or moved to after the block. The file asks for more days than the variation's week has."""
    journey = asked.journey
    hour = random.choice(railway.PATHS[:2])
    day = asked.blocked_on
    last = railway.LAST_DAY if random.random() < 0.15 else day
    slot = journey.schedule(journey.headcode(hour), journey.uid(hour), (hour + 6) * HOUR, day, last)
    days = [watched for watched in railway.DAYS if day <= watched <= last]
    if random.random() < 0.5:
        return write_schedules([slot]), Asked(departs={(slot.train, day): slot.points[0].left for day in days})
    heading = "uid,runs_from,runs_to,days,change,train,operator,timing_load,location"
    removal = f"{heading}\n{slot.uid},{day},{last},EWD,remove\n"
    return removal, Asked(departs={(slot.train, day): None for day in days})


def decide(random, case, asked):
    if case.kind == "tovr":
        return _answer_a_tovr(random, asked)
    objectors = case.consultees.filter(position="counter_proposal").values_list("organisation", flat=True)
    data = DECISION | {"answers": dict.fromkeys(objectors, "We have weighed that.")}
    if case.kind == "rules_revision":
        del data["outcome"]
        return Input(data)
    if random.random() < 0.25:
        return Input(data | {"outcome": "reject"})
    if case.kind != "nr_variation":
        return Input(data)
    bidders = case.events.filter(code="bid").values_list("about", flat=True)
    sheet, varied = _varied_slot(random, asked)
    return Input(data | {"bids": dict.fromkeys(bidders, "accept")}, {"variations": sheet}, varied)


def _variation_on_appeal(random, case, asked):
    if asked.srt:
        seconds = asked.srt + 60
        return Input({"values": {"1": seconds / 60}}, asked=Asked(srt=seconds))
    if case.kind == "tovr" and _is_a_train(asked):
        trains = [{"train": "1", "outcome": "modify", "retime_minutes": str(2 * RETIMED_BY // 60)}]
        return Input({"trains": trains}, asked=_retimed(asked, 2 * RETIMED_BY))
    if asked.psn_items:
        (item,) = asked.psn_items
        nature = f"Blocked as the panel determined in {case.reference}"
        return Input({"modified": [{"change": 1, "restriction": nature}]}, asked=Asked(psn_items={item: nature}))
    return Input({"nothing_to_enter": True})


def record_appeal_outcome(random, case, asked):
    appellants = [appeal.organisation_id for appeal in case.appeals.filter(outcome="")]
    data = {"appellant": random.choice(appellants or OPERATORS), "details": "As the panel determined."}
    outcome, effect = random.choice(
        [("upheld", "set_aside")] * 3
        + [("upheld_in_part", "varied")] * 2
        + [("dismissed", "stands"), ("withdrawn", "set_aside")]
    )
    data |= {"outcome": outcome, "effect": effect}
    if effect != "varied":
        return Input(data)
    variation = _variation_on_appeal(random, case, asked)
    return variation._replace(data=data | variation.data)


def revise(random, case, asked):
    number = random.randrange(60, 80)
    data, revised = proposing.PROPOSALS[case.kind](random, asked.journey, number)
    data.pop("network", None)
    return Input(data | {"what_changed": "On second thoughts."}, asked=revised)


def _always(**data):
    return lambda random, case, asked: Input(data)


_NEW_SRT = payloads.new_srt(origin="FRNDXR", destination="LIVSTLL", technical_seconds="118", minutes="2")
# With how often each is chosen, beside the others that a case's stage allows.
ACTIONS = {
    "notify": (12, notify),
    "respond": (3, respond),
    "decide": (6, decide),
    "revise": (0.5, revise),
    "withdraw": (0.25, _always(reasons="It is not needed.")),
    "appeal": (6, _always(grounds="The decision is wrong.")),
    "record_appeal_outcome": (14, record_appeal_outcome),
    "decline": (2, _always()),
    "require_bids": (5, _always(consultees=["XR"], aspects="The morning trains.", reasons="The line is blocked.")),
    "bid": (6, _always(details="Run after the block.")),
    "confirm": (10, _always(position="accept")),
    "publish": (12, _always(commentary="One slot is varied.")),
    "propose_srts": (6, _always(changes=[_NEW_SRT], source_data="A model.")),
    "assure": (8, _always(passed=True, consultees=["GW"])),
    "inform": (8, _always()),
    "resubmit": (8, _always()),
    "refuse": (3, _always(reasons="It was studied last year.")),
    "quote": (3, _always(category="3", terms="One planner.", starts="2026-12-07", delivery="2027-02-01")),
    "take_up": (3, _always()),
}
