"""Takes every open case to its end through the API, and records each move so that a test can make it again."""

from datetime import timedelta

from django.utils import timezone

from consultations.models import Case, Deadline
from tests.payloads import CRITERIA, new_srt

from ..calls import send, standing
from .answers import manager_of
from .furnishing import DemoWorld

WORDS = "Some words."
DECISION = {
    "outcome": "accept",
    "reasons": WORDS,
    "running_times_confirmed": True,
    "checked_elsewhere": True,
    **CRITERIA,
}


def onward_moves(case):
    """Each action that brings the case nearer its end, with its input. The first that is accepted is taken."""
    consultees = {"consultees": ["XR" if case.proposer_id == "GW" else "GW"], "left_out": WORDS}
    appellant = case.appeals.filter(outcome="").values_list("organisation", flat=True).first()
    soon = timezone.localdate() + timedelta(30)
    srts = {"source_data": WORDS, "changes": [new_srt(timing_load=load_of(case))]}
    decision = DECISION | {"commentary": WORDS}
    if bidders := case.facts.get("bids"):
        decision |= {"bids": dict.fromkeys(bidders, "reject"), "answers": {f"{code}_bid": WORDS for code in bidders}}
    if case.stage == "awaiting_srts":  # the case for its SRTs moves it on
        return []
    return [
        ("notify", consultees | {"supports": True, "comments": WORDS}),
        ("refuse_extension", {"reasons": WORDS}),
        ("record_investigation", {"outcome": WORDS}),
        ("ask_for_srts", {}),
        ("assure", consultees | {"passed": True}),
        ("calculate", consultees | srts),
        ("decide", decision),
        ("decide", decision | {"outcome": "reject"}),
        ("inform", {}),
        ("publish", {"commentary": WORDS}),
        (
            "record_appeal_outcome",
            {"appellant": appellant, "outcome": "upheld", "effect": "set_aside", "details": WORDS},
        ),
        (
            "record_appeal_outcome",
            {"appellant": appellant, "outcome": "dismissed", "effect": "stands", "details": WORDS},
        ),
        ("answer_challenge", {"agree": True}),
        ("quote", {"category": "3", "terms": WORDS, "starts": str(soon), "delivery": str(soon + timedelta(60))}),
        ("take_up", {}),
        ("answer_extension", {"agree": True}),
        ("start_study", {}),
        ("finish_study", {}),
        ("deliver", {"summary": WORDS}),
        ("accept_report", {}),
        ("submit", {}),
        *([("withdraw", {"reasons": WORDS})] if case.stage == "draft" else []),
    ]


def load_of(case):
    trains = case.parent.content.get("trains") if case.parent else None
    return trains[0]["timing_load"] if trains else ""


def move_on(case):
    for who in (manager_of(case), f"planner@{case.proposer_id.lower()}.example"):
        shown = send({"who": who, "method": "GET", "path": f"/api/v1/cases/{case}/"}).json()
        offered = shown.get("actions", ())
        for action, data in onward_moves(case):
            call = {"who": who, "method": "POST", "path": f"/api/v1/cases/{case}/actions/{action}/", "data": data}
            if action in offered and is_accepted(call):
                return call
    return None


def is_accepted(call):
    """Leaves out of the call what its form does not take, and adds the answers that it asks for."""
    for _ in range(3):
        response = send(call)
        if response.status_code != 400:
            break
        errors = response.json()["errors"]
        data = {name: value for name, value in call["data"].items() if name not in errors}
        asked = {name.removeprefix("answers."): WORDS for name in errors if name.startswith("answers.")}
        call["data"] = data | ({"answers": data.get("answers", {}) | asked} if asked else {})
    return response.status_code < 300


def open_cases():
    return [case for case in Case.objects.order_by("id") if not case.procedure.stage(case.stage).final]


def record(traveller):
    world = DemoWorld(traveller)
    rounds = []
    while open_cases():
        assert len(rounds) < 30, [(case.reference, case.title, case.stage) for case in open_cases()]
        world.sweep()
        calls = [call for case in open_cases() if (call := move_on(case))]
        rounds.append({"at": timezone.now().isoformat(), "calls": calls})
        if not calls:
            running = Deadline.objects.filter(state="open", due_at__gt=timezone.now()).order_by("due_at").first()
            traveller.move_to(max(running.due_at if running else timezone.now(), timezone.now() + timedelta(21)))
    return {"rounds": rounds, "standing": standing()}
