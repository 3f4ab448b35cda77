"""A TPR change proposal at every stage. The proposals are made up."""

from dataclasses import replace
from typing import Any

from consultations.models import Case
from planning.formats.csv_export import write_schedules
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
    return history.open(ago, by, "tpr_change", title=title, statement=statement, reasons=reasons, **data)


def _notify(history: History, ago: int, case: Case, *consultees: str, by: str = "NR") -> None:
    history.act(ago, by, case, "notify", consultees=consultees, supports=True, comments="The evidence bears this out.")


def build_decided(history: History) -> None:
    act = history.act
    case = _wording(
        history, 40, "GW", "Shorter turnround at Oxford", "Allow 8 minutes for a five-car unit.",
        "Crews are ready within 7 minutes on nine days in ten.", routes=["GW200"],
    )  # fmt: skip
    _notify(history, 37, case, "FL")
    act(33, "FL", case, "respond", position="agree")
    act(31, "NR", case, "decide", outcome="accept", reasons="Nobody objects.", considerations=_PERFORMANCE)

    case = _wording(
        history, 24, "NR", "Longer junction margin at Acton West", "Make the margin behind a freight train 4 minutes.",
        "Trains of 775 m take longer to clear the junction.",
    )  # fmt: skip
    _notify(history, 23, case, "FL", "GW", "XR")
    act(18, "FL", case, "respond", position="counter_proposal", reasons="Apply it only to trains of over 600 m.")
    act(17, "GW", case, "respond", position="agree")
    act(15, "XR", case, "respond", position="agree")
    answers = {"FL": "Schedules do not reliably show length, so one margin must serve."}
    act(
        9,
        "NR",
        case,
        "decide",
        outcome="accept",
        reasons="Delays show the need.",
        answers=answers,
        considerations=_PERFORMANCE,
    )
    act(6, "FL", case, "appeal", grounds="The decision costs two freight paths a day, and does not weigh them.")

    case = _wording(
        history, 19, "XR", "Peak dwell at Ealing Broadway", "Plan 1½ minutes in the morning peak.",
        "Measured dwells average 84 seconds.",
    )  # fmt: skip
    _notify(history, 15, case, "GW", "HX", "FL")
    act(9, "GW", case, "respond", position="counter_proposal", reasons="Limit it to trains towards London.")
    act(8, "HX", case, "respond", position="agree")
    act(
        1, "NR", case, "decide", outcome="modify", modification="It applies to Up trains only.",
        reasons="Down trains keep to 1 minute.", answers={"GW": "Agreed."}, considerations=_PERFORMANCE,
    )  # fmt: skip


def _undecided(history: History) -> None:
    act = history.act
    case = _wording(
        history, 16, "HX", "Platform reoccupation at Paddington", "Allow 3 minutes at platforms 6 and 7.",
        "The route resets sooner than the present 4 minutes assumes.",
    )  # fmt: skip
    _notify(history, 12, case, "GW", "XR", "FL")  # FL stays silent
    act(12, "NR", case, "assign", assignee="planner@nr.example")
    act(7, "XR", case, "respond", position="agree")
    act(5, "GW", case, "respond", position="joint_investigation", reasons="We should time it together in the peak.")

    _wording(
        history, 12, "FL", "Pathing at Didcot North", "Let freight trains take pathing time in place of a stop.",
        "A stop and restart costs 4 minutes.", routes=["GW200"],
    )  # fmt: skip

    case = _wording(history, 11, "GW", "Dwell at Slough", "Plan ½ minute off-peak.", "Few passengers board then.")
    act(8, "GW", case, "withdraw", reasons="New counts show that a minute is needed.")

    case = _wording(
        history, 10, "NR", "Engineering allowance approaching Reading", "Move 1 minute from Twyford to Kennet Bridge.",
        "Speed restrictions now fall mostly west of Twyford.",
    )  # fmt: skip
    _notify(history, 8, case, "GW", "XR", "HX", "FL")
    act(8, "NR", case, "assign", assignee="assistant@nr.example")
    act(6, "XR", case, "comment", text="Does this apply on the relief lines too?", visibility="shared")
    act(5, "GW", case, "comment", text="Check the Bedwyn trains before we agree.", visibility="private")
    act(4, "HX", case, "respond", position="agree")

    case = _wording(
        history, 3, "HX", "Turnround at Terminal 5", "Allow 6 minutes.", "Cleaning has moved to Paddington.",
        network="hal", routes=["GW180"],
    )  # fmt: skip
    act(2, "NR", case, "acknowledge", proposal_number="Western forum 14")

    _wording(history, 1, "XR", "Dwell at Whitechapel", "", "", network="ccos", routes=["XR001"], draft=True)


def _on_the_core(history: History) -> None:
    day = history.ahead(30)
    extra = [
        timetable.train(f"9U{97 + n}", f"Z0000{n}", timetable.TO_ABBEY_WOOD, departs * 60, day, day)
        for n, departs in enumerate((22 * 60 + 30, 22 * 60 + 40, 8 * 60 + 1))
    ]
    hurried = [
        replace(
            train,
            points=tuple(replace(p, arrive=p.reached - 30) if p.location == "TOTCTRD" else p for p in train.points),
        )
        for train in extra
    ]
    srt = {"kind": "srt", "origin": "BONDST", "destination": "TOTCTRD", "pattern": "S-S", "timing_load": "345"}
    case = history.open(
        6,
        "XR",
        "tpr_change",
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
    _notify(history, 3, case, "GW", "FL", by="RFLI")

    headway = {"kind": "headway", "origin": "PADTLL", "destination": "WCHAPXR", "both_directions": True}
    history.open(
        2,
        "XR",
        "tpr_change",
        network="ccos",
        title="Headway of 1½ minutes through the core",
        changes=[headway | {"technical_seconds": "103", "new_minutes": "1½"}],
        source_data="A signalling model with 60-second dwells.",
        reasons="It would leave room to recover after a delay.",
        implementation_date=history.ahead(180),
    )
