"""A made-up TOVR at every stage on Network Rail's network."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from consultations.models import Case
from planning.drafting.timing_a_train import shifted
from planning.formats.cells import parse_time
from planning.formats.csv_export import write_schedules
from planning.trains.schedule import Schedule
from tpr_workflow.demo import western_services as services
from tpr_workflow.demo import western_timetable
from tpr_workflow.demo.history import History

_WEDNESDAY = 2
_PERFORMANCE = {"c": "The headway protects the trains behind."}


def build_answered(history: History) -> None:
    """These change the timetable or the rules, so they come before any case that is checked against them."""
    _to_be_resubmitted(history)
    _granted(history)
    _refused(history)


def build_unanswered(history: History) -> None:
    day = _run_day(history)
    extra = _extra(services.DOWN_FAST, "1Z20", "17:41", day)
    _request(history, ago=3, title="Relief to Reading in the evening peak", train=extra)

    extra = _extra(services.DOWN_FAST, "1Z21", "19:27", day)
    _request(history, ago=2, title="Extra to Reading for a rugby match", train=extra)
    extra = _extra(services.DOWN_AIRPORT, "1Z22", "19:27", day)
    _request(history, ago=1, title="Extra to Heathrow for a late flight", train=extra)

    earlier = shifted(_slot(services.UP_EXPRESS, "20:13", day), seconds=-2 * 60)
    _request(history, ago=1, title="Run the 20:13 from Didcot two minutes earlier", train=earlier)

    shuttle = replace(services.DOWN_LOCAL, calls=("TWYFORD", "RDNGSTN"))
    extra = _with_other_stock(_extra(shuttle, "2Z23", "23:52", day), unit_class="165", metres=69)
    _request(history, ago=2, title="Class 165 from Twyford to Reading", train=extra)

    history.open(
        ago=1,
        by="GW",
        kind="tovr",
        draft=True,
        network="nr",
        title="Late train to Reading after the theatre",
        trains=[{"calls": "London Paddington, Maidenhead, Reading", "departs": "23:15", "runs_from": day}],
        stock=services.CLASS_387.name,
    )


def _granted(history: History) -> None:
    day = _run_day(history)
    extra = _extra(services.DOWN_FAST, "1Z10", "23:30", day)
    _request(history, ago=12, title="Late train to Reading after a concert", train=extra)  # nobody answers

    later = shifted(_slot(services.DOWN_EXPRESS, "21:41", day), seconds=2 * 60)
    case = _request(history, ago=10, title="Run the 21:41 to Didcot two minutes later", train=later)
    history.act(8, "NR", case, "decide", outcome="accept", checked_elsewhere=True)

    last_train = _slot(services.DOWN_STOPPING, "22:49", day)
    case = history.open(
        ago=7,
        by="XR",
        kind="tovr",
        network="nr",
        title="Cancel the 22:49 to Reading for one night",
        removals=[{"uid": last_train.uid, "runs_from": day}],
        reasons="The unit is needed for a software update.",
    )
    history.act(6, "NR", case, "decide", outcome="accept")

    extra = _extra(services.DOWN_FAST, "1Z11", "08:11", day)
    case = _request(history, ago=4, title="Extra to Reading for a conference", train=extra)
    history.act(
        2,
        "NR",
        case,
        "decide",
        outcome="accept",
        trains=[{"train": "1", "outcome": "modify", "retime_minutes": "7"}],
        reasons="It is too close behind the 08:09.",
        considerations=_PERFORMANCE,
        checked_elsewhere=True,
    )


def _refused(history: History) -> None:
    day = _run_day(history)
    extra = _extra(services.UP_AIRPORT, "1Z12", "08:06", day)
    case = _request(history, ago=15, title="Extra from Heathrow in the morning peak", train=extra)
    _reject(history, ago=13, case=case, reasons="It is a minute behind the 08:05, and the headway is 2 minutes.")

    extra = _extra(services.DOWN_GOODS, "4Z13", "17:30", day)
    case = _request(history, ago=8, title="Containers from Acton to Didcot in the evening peak", train=extra)
    _reject(history, ago=5, case=case, reasons="It would delay the 17:19 stopping train at Hayes.")
    history.act(3, "FL", case, "appeal", grounds="A later path was free, and the decision does not consider it.")

    extra = _extra(services.UP_FAST, "1Z16", "23:45", day)
    case = _request(history, ago=14, title="Last train from Reading after a regatta", train=extra)
    _reject(history, ago=11, case=case, reasons="The line may be wanted for maintenance.")
    history.act(9, "GW", case, "appeal", grounds="No restriction of use has been proposed for that night.")
    history.act(
        1,
        "NR",
        case,
        "record_appeal_outcome",
        appellant="GW",
        outcome="upheld",
        effect="set_aside",
        details="The reason given does not support a rejection.",
    )

    extra = _extra(services.UP_FAST, "1Z14", "23:15", day)
    case = _request(history, ago=9, title="Return train from a festival", train=extra)
    history.act(7, "GW", case, "withdraw", reasons="The festival has been called off.")


def _to_be_resubmitted(history: History) -> None:
    """Option 2 of National 1.13.3: the manager calculates the SRT, and the operator then resubmits."""
    shuttle = replace(services.UP_LOCAL, calls=("TWYFORD", "MDNHEAD"))
    extra = _with_other_stock(_extra(shuttle, "2Z15", "05:30", _run_day(history)), unit_class="769", metres=80)
    case = _request(history, ago=14, title="Class 769 from Twyford to Maidenhead", train=extra)
    srts = case.children.get()
    history.act(13, "GW", srts, "ask_for_srts")
    srt = {
        "origin": "TWYFORD",
        "destination": "MDNHEAD",
        "pattern": "S-S",
        "timing_load": "769",
        "technical_seconds": "298",
        "new_minutes": "5",
    }
    history.act(8, "NR", srts, "calculate", changes=[srt], source_data="Made up for the demo.", consultees=["GW"])
    history.act(4, "GW", srts, "respond", position="agree")
    considerations = {"j": "It lets the unit run."}
    history.act(3, "NR", srts, "decide", outcome="accept", reasons="Nobody objects.", considerations=considerations)
    history.act(2, "NR", srts, "inform")


def _run_day(history: History) -> date:
    """A Wednesday, far enough off for the manager to have the usual time to answer."""
    day = history.ahead(28)
    return day + timedelta((_WEDNESDAY - day.weekday()) % 7)


def _extra(service: services.Service, headcode: str, departs: str, day: date) -> Schedule:
    return western_timetable.train(service, headcode, uid="", departs=parse_time(departs), first=day, last=day)


def _slot(service: services.Service, departs: str, day: date) -> Schedule:
    """A train of the timetable, on this one day."""
    (slot,) = (
        slot
        for slot in western_timetable.working_timetable(day, day)
        if slot.train.startswith(service.code) and slot.points[0].left == parse_time(departs) and slot.dates
    )
    return slot


def _with_other_stock(train: Schedule, unit_class: str, metres: int) -> Schedule:
    """A class that the made-up SRTs leave out."""
    details = dict(train.details) | {"stock_class": unit_class, "length_m": str(metres), "speed": "90"}
    points = tuple(replace(point, timing_load=unit_class) for point in train.points)
    return replace(train, points=points, details=tuple(details.items()))


def _request(history: History, ago: int, title: str, train: Schedule, **more: Any) -> Case:
    files = {"schedules": (f"{train.train}.csv", write_schedules([train]))}
    return history.open(ago=ago, by=train.operator, kind="tovr", files=files, network="nr", title=title, **more)


def _reject(history: History, ago: int, case: Case, reasons: str) -> None:
    history.act(ago, "NR", case, "decide", outcome="reject", reasons=reasons, considerations=_PERFORMANCE)
