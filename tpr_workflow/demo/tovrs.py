"""Made-up TOVRs on the Crossrail core, and one that runs on from it to Reading."""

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
            ago=ago, by=by, kind="tovr", network="ccos", title=title, trains=[train], details=timetable.DETAILS, **more
        )

    request(ago=2, title="Extra train for a football match", departs="17:31", headcode="9Z02")
    request(ago=1, title="Relief train that catches up the one in front", departs="18:12", headcode="9Z04", dwell="½")
    request(ago=1, title="Early train for a marathon", departs="05:30", headcode="9Z03")

    srts: dict[str, Any] = {
        "proposed_srts": [_LEG | {"timing_load": "387"}],
        "source_data": "Modelled for an eight-car unit.",
    }
    case = request(ago=4, title="Gauging run with a Class 387", departs="23:10", by="GW", load="387", **srts)
    history.act(2, "RFLI", case.children.get(), "assure", passed=True, consultees=["XR"])

    _crossing(history)


def _crossing(history: History) -> None:
    """It is bid once (CCOS 6.1.6). RfL has answered, and Network Rail is awaited."""
    train = {
        "train": "9Z05",
        "timing_load": "345",
        "runs_from": history.ahead(22),
        "origin": "BONDST",
        "departs": "23:34",
        "calls": "PADTLL, ACTONML, SLOUGH, MDNHEAD, RDNGSTN",
        "dwell": "1",
        "platforms": "B, B, 3, 4, 3, 13",
    }
    case = history.open(
        ago=2,
        by="XR",
        kind="tovr",
        title="Late train from Bond Street to Reading",
        trains=[train],
        details=timetable.DETAILS,
    )
    history.act(1, "RFLI", case, "decide", outcome="accept", checked_elsewhere=True)
