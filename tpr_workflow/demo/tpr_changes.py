"""A TPR change proposal at every stage. The proposals are made up."""

from dataclasses import replace
from typing import Any

from consultations.models import Case
from planning.formats.csv_export import write_schedules
from planning.trains.schedule import Schedule
from tpr_workflow.demo import timetable
from tpr_workflow.demo.history import History

_PERFORMANCE = {"c": "The change reflects how trains run today, and so protects performance."}


def build(history: History) -> None:
    build_decided(history)
    build_undecided(history)


def build_undecided(history: History) -> None:
    _undecided(history)
    _on_the_core(history)


def _wording(history: History, ago: int, by: str, title: str, statement: str, reasons: str, **more: Any) -> Case:
    data: dict[str, Any] = {"network": "nr", "routes": ["GW103"], "implementation_date": history.ahead(120)} | more
    return history.open(ago=ago, by=by, kind="tpr_change", title=title, statement=statement, reasons=reasons, **data)


def _notify(history: History, ago: int, case: Case, consultees: list[str], by: str = "NR") -> None:
    history.act(ago, by, case, "notify", consultees=consultees, supports=True, comments="The evidence bears this out.")


def build_decided(history: History) -> None:
    case = _wording(
        history,
        ago=40,
        by="GW",
        title="Shorter turnround at Oxford",
        statement="Allow 8 minutes for a five-car unit.",
        reasons="Crews are ready within 7 minutes on nine days in ten.",
        routes=["GW200"],
    )
    _notify(history, ago=37, case=case, consultees=["FL"])
    history.act(33, "FL", case, "respond", position="agree")
    history.act(31, "NR", case, "decide", outcome="accept", reasons="Nobody objects.", considerations=_PERFORMANCE)

    case = _wording(
        history,
        ago=24,
        by="NR",
        title="Longer junction margin at Acton West",
        statement="Make the margin behind a freight train 4 minutes.",
        reasons="Trains of 775 m take longer to clear the junction.",
    )
    _notify(history, ago=23, case=case, consultees=["FL", "GW", "XR"])
    history.act(
        18, "FL", case, "respond", position="counter_proposal", reasons="Apply it only to trains of over 600 m."
    )
    history.act(17, "GW", case, "respond", position="agree")
    history.act(15, "XR", case, "respond", position="agree")
    answers = {"FL": "Schedules do not reliably show length, so one margin must serve."}
    history.act(
        9,
        "NR",
        case,
        "decide",
        outcome="accept",
        reasons="Delays show the need.",
        answers=answers,
        considerations=_PERFORMANCE,
    )
    history.act(6, "FL", case, "appeal", grounds="The decision costs two freight paths a day, and does not weigh them.")

    case = _wording(
        history,
        ago=22,
        by="GW",
        title="Shorter turnround at Didcot Parkway",
        statement="Plan 5 minutes for a four-car unit.",
        reasons="Drivers change ends in under 4 minutes.",
    )
    _notify(history, ago=21, case=case, consultees=["FL"])
    history.act(19, "FL", case, "respond", position="agree")
    history.act(11, "NR", case, "decide", outcome="reject", reasons="It is too tight.", considerations=_PERFORMANCE)
    history.act(9, "GW", case, "appeal", grounds="The decision does not consider the measured times.")
    history.act(
        1,
        "NR",
        case,
        "record_appeal_outcome",
        appellant="GW",
        outcome="upheld",
        effect="set_aside",
        details="The measured times must be considered.",
    )

    case = _wording(
        history,
        ago=19,
        by="XR",
        title="Peak dwell at Ealing Broadway",
        statement="Plan 1½ minutes in the morning peak.",
        reasons="Measured dwells average 84 seconds.",
    )
    _notify(history, ago=15, case=case, consultees=["GW", "HX", "FL"])
    history.act(9, "GW", case, "respond", position="counter_proposal", reasons="Limit it to trains towards London.")
    history.act(8, "HX", case, "respond", position="agree")
    history.act(
        1,
        "NR",
        case,
        "decide",
        outcome="modify",
        modification="It applies to Up trains only.",
        reasons="Down trains keep to 1 minute.",
        answers={"GW": "Agreed."},
        considerations=_PERFORMANCE,
    )


def _undecided(history: History) -> None:
    case = _wording(
        history,
        ago=16,
        by="HX",
        title="Platform reoccupation at Paddington",
        statement="Allow 3 minutes at platforms 6 and 7.",
        reasons="The route resets sooner than the present 4 minutes assumes.",
    )
    _notify(history, ago=12, case=case, consultees=["GW", "XR", "FL"])  # FL stays silent
    history.act(12, "NR", case, "assign", assignee="planner@nr.example")
    history.act(7, "XR", case, "respond", position="agree")
    history.act(
        5, "GW", case, "respond", position="joint_investigation", reasons="We should time it together in the peak."
    )

    _wording(
        history,
        ago=12,
        by="FL",
        title="Pathing at Didcot North",
        statement="Let freight trains take pathing time in place of a stop.",
        reasons="A stop and restart costs 4 minutes.",
        routes=["GW200"],
    )

    case = _wording(
        history,
        ago=11,
        by="GW",
        title="Dwell at Slough",
        statement="Plan ½ minute off-peak.",
        reasons="Few passengers board then.",
    )
    history.act(8, "GW", case, "withdraw", reasons="New counts show that a minute is needed.")

    case = _wording(
        history,
        ago=10,
        by="NR",
        title="Engineering allowance approaching Reading",
        statement="Move 1 minute from Twyford to Kennet Bridge.",
        reasons="Speed restrictions now fall mostly west of Twyford.",
    )
    _notify(history, ago=8, case=case, consultees=["GW", "XR", "HX", "FL"])
    history.act(8, "NR", case, "assign", assignee="assistant@nr.example")
    history.act(6, "XR", case, "comment", text="Does this apply on the relief lines too?", visibility="shared")
    history.act(5, "GW", case, "comment", text="Check the Bedwyn trains before we agree.", visibility="private")
    history.act(4, "HX", case, "respond", position="agree")

    case = _wording(
        history,
        ago=3,
        by="HX",
        title="Turnround at Terminal 5",
        statement="Allow 6 minutes.",
        reasons="Cleaning has moved to Paddington.",
        network="hal",
        routes=["GW180"],
    )
    history.act(2, "NR", case, "acknowledge", proposal_number="Western forum 14")

    _wording(
        history,
        ago=1,
        by="XR",
        title="Dwell at Whitechapel",
        statement="",
        reasons="",
        network="ccos",
        routes=["XR001"],
        draft=True,
    )


def _half_a_minute_early_at(tiploc: str, train: Schedule) -> Schedule:
    points = (
        replace(point, arrive=point.reached - 30) if point.location == tiploc else point for point in train.points
    )
    return replace(train, points=tuple(points))


def _on_the_core(history: History) -> None:
    day = history.ahead(30)
    extra = [
        timetable.train(
            headcode=f"9U{97 + number}",
            uid=f"Z0000{number}",
            calls=timetable.TO_ABBEY_WOOD,
            departs=minutes * 60,
            first=day,
            last=day,
        )
        for number, minutes in enumerate((22 * 60 + 30, 22 * 60 + 40, 8 * 60 + 1))
    ]
    hurried = [_half_a_minute_early_at("TOTCTRD", train) for train in extra]
    srt = {"kind": "srt", "origin": "BONDST", "destination": "TOTCTRD", "pattern": "S-S", "timing_load": "345"}
    case = history.open(
        ago=6,
        by="XR",
        kind="tpr_change",
        files={
            "schedules": ("trial-trains.csv", write_schedules(hurried)),
            "evidence": ("measured-runs.csv", b"run,seconds\n1,57\n2,59\n3,58\n"),
        },
        network="ccos",
        title="Shorter SRT from Bond Street to Tottenham Court Road",
        changes=[srt | {"technical_seconds": "58", "new_minutes": "1"}],
        source_data="Three example runs of a nine-car Class 345 under automatic operation.",
        reasons="Trains arrive half a minute early and wait.",
        implementation_date=history.ahead(90),
    )
    _notify(history, ago=3, case=case, consultees=["GW", "FL"], by="RFLI")

    headway = {"kind": "headway", "origin": "PADTLL", "destination": "WCHAPXR", "both_directions": True}
    history.open(
        ago=2,
        by="XR",
        kind="tpr_change",
        network="ccos",
        title="Headway of 1½ minutes through the core",
        changes=[headway | {"technical_seconds": "103", "new_minutes": "1½"}],
        source_data="A signalling model with 60-second dwells.",
        reasons="It would leave room to recover after a delay.",
        implementation_date=history.ahead(180),
    )
