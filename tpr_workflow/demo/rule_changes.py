"""Made-up cases that change a value in the rules, or bear on the Crossrail core's trains."""

from typing import Any

from consultations.models import Case
from tpr_workflow.demo.history import History


def build(history: History) -> None:
    build_decided(history)
    build_undecided(history)


def build_decided(history: History) -> None:
    headway = {"kind": "headway", "origin": "WOLWXR", "destination": "ABWDXR", "both_directions": True}
    case = _change(
        history,
        ago=34,
        title="Longer headway east of Woolwich",
        change=headway | {"technical_seconds": "140", "new_minutes": "2½"},
        reasons="Trains wait outside Abbey Wood for a platform.",
    )
    history.act(28, "XR", case, "respond", position="agree")
    history.act(
        27,
        "RFLI",
        case,
        "decide",
        outcome="accept",
        reasons="Nobody objects.",
        considerations={"c": "It stops trains queuing in the tunnel."},
        commentary="The headway allows for the crossing moves at Abbey Wood.",
    )


def build_undecided(history: History) -> None:
    _western_headway(history)
    srt = {"kind": "srt", "origin": "CANWHRF", "destination": "CUSTMHS", "pattern": "S-S", "timing_load": "345"}
    case = _change(
        history,
        ago=7,
        title="Longer SRT from Canary Wharf to Custom House",
        change=srt | {"technical_seconds": "205", "new_minutes": "4"},
        reasons="The speed limit at the portal has been lowered.",
    )
    history.act(
        2, "XR", case, "respond", position="counter_proposal", reasons="Half a minute is enough.", values={"1": "3½"}
    )

    day = history.ahead(100)
    item = {"place": "Custom House to Abbey Wood", "starts": f"{day}T21:00", "ends": f"{day}T23:59"}
    history.open(
        ago=1,
        by="RFLI",
        kind="eas_change",
        network="ccos",
        title="Earlier start for rail grinding",
        reasons="More rail is worn.",
        items=[item | {"operation": "add", "restriction": "Both lines blocked"}],
        implementation_date=day,
    )


def _western_headway(history: History) -> None:
    """The fast trains to Reading follow those for Heathrow too closely for it."""
    headway = {
        "kind": "headway",
        "origin": "STHALL",
        "destination": "HTRWAJN",
        "line": "ML",
        "technical_seconds": "170",
        "new_minutes": "3",
    }
    case = history.open(
        ago=5,
        by="NR",
        kind="tpr_change",
        network="nr",
        title="Longer headway on the Down Main approaching Airport Junction",
        changes=[headway],
        reasons="Trains are checked by signals when the one ahead slows for the airport line.",
        source_data="A month of signalling records.",
        tried_first="Changes to regulation, which did not help.",
        implementation_date=history.ahead(75),
        routes=["GW103"],
    )
    history.act(4, "NR", case, "notify", consultees=["GW", "HX", "XR", "FL"])


def _change(history: History, ago: int, title: str, change: dict[str, Any], reasons: str) -> Case:
    case = history.open(
        ago=ago,
        by="RFLI",
        kind="tpr_change",
        network="ccos",
        title=title,
        changes=[change],
        reasons=reasons,
        source_data="A month of signalling records.",
        tried_first="Changes to regulation, which did not help.",
        implementation_date=history.ahead(75),
    )
    return history.act(ago - 1, "RFLI", case, "notify", consultees=["XR"])
