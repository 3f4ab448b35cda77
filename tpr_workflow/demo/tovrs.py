"""Made-up TOVRs on the Crossrail core, with one on each of the SRT options."""

from typing import Any

from consultations.models import Case
from tpr_workflow.demo import timetable
from tpr_workflow.demo.history import History

_LEG = {"origin": "PADTLL", "destination": "BONDST", "pattern": "S-S", "technical_seconds": "158", "new_minutes": "3"}


def build(history: History) -> None:
    def request(ago: int, title: str, departs: str, by: str = "XR", days_ahead: int = 21, **more: Any) -> Case:
        train = {
            "train": more.pop("headcode", "9Z01"),
            "timing_load": more.pop("load", "345"),
            "runs_from": history.ahead(days_ahead),
            "origin": "PADTLL",
            "departs": departs,
            "calls": ", ".join(timetable.CORE[1:] if by == "XR" else timetable.CORE[1:2]),
            "dwell": more.pop("dwell", "1"),
            "platforms": "A",
        }
        return history.open(
            ago, by, "tovr", network="ccos", title=title, trains=[train], details=timetable.DETAILS, **more
        )

    request(9, "Late train after a concert", "22:40")  # nobody answers, and it is deemed accepted
    case = request(4, "Extra train in the morning peak", "08:01")
    history.act(
        3, "RFLI", case, "decide", outcome="accept", reasons="It is too close behind the 08:00.",
        trains=[{"train": "1", "outcome": "modify", "retime_minutes": "1½"}],
        considerations={"c": "The headway protects the trains behind."},
    )  # fmt: skip
    request(2, "Extra train for a football match", "17:31", headcode="9Z02")
    request(1, "Relief train that catches up the one in front", "18:12", headcode="9Z04", dwell="½")
    request(1, "Early train for a marathon", "05:30", headcode="9Z03")

    srts: dict[str, Any] = {
        "proposed_srts": [_LEG | {"timing_load": "387"}],
        "source_data": "Modelled for an eight-car unit.",
    }
    case = request(4, "Gauging run with a Class 387", "23:10", by="GW", load="387", **srts)
    history.act(2, "RFLI", case.children.get(), "assure", passed=True, consultees=["XR"])
    request(2, "Test run with a Class 800", "23:20", by="GW", load="800")
