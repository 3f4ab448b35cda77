"""Requests that arrive together. Each race yields what went wrong."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial

from consultations.models import Case, Deadline, Event
from drills.scene import Scene
from drills.traffic import DECISION, Request, Traffic
from foundation import current_time
from tpr_workflow.demo.timetable import DETAILS

_SPREAD_SECONDS = 3


def responses_against_the_sweep(scene: Scene, references: Sequence[str]) -> Iterator[str]:
    """The audit judges each by its time of receipt. The first is surely in time, and the last is surely late."""
    due = Deadline.objects.filter(case__reference__in=references, name="respond").latest("due_at").due_at
    respond = partial(scene.traffic.act, "FL", action="respond", position="agree")
    scene.move_clock(due - timedelta(minutes=10))  # so that the reminders are out of the way
    respond(references[0])
    scene.move_clock(due - timedelta(seconds=_SPREAD_SECONDS / 2))

    def in_turn(index: int) -> None:
        time.sleep(_SPREAD_SECONDS * index / (len(references) - 1))
        respond(references[index])

    with ThreadPoolExecutor(len(references)) as pool:
        list(pool.map(in_turn, range(1, len(references))))
    responses = Event.objects.filter(case__reference__in=references, code="responded", about="FL")
    if {event.data["late"] for event in responses} != {True, False}:
        yield "The first response counted as late, or the last as in time"


def decisions_against_each_other(traffic: Traffic, references: Sequence[str]) -> Iterator[str]:
    def decide(reference: str, outcome: str) -> str:
        """Gives the outcome if it was taken, and nothing if it lost the race."""
        taken = traffic.act("RFLI", reference, "decide", may_conflict=True, outcome=outcome, **DECISION)
        return outcome if taken else ""

    with ThreadPoolExecutor(2) as pool:
        for reference in references:
            winners = list(filter(None, pool.map(decide, [reference] * 2, ("accept", "reject"))))
            if winners != [Case.objects.get(reference=reference).outcome]:
                yield f"{reference} was decided as {winners}"


def requests_for_one_path(scene: Scene, pairs: int) -> Iterator[str]:
    """Two TOVRs that each fit the timetable, and not each other, are accepted at once."""
    traffic = scene.traffic

    def ask(number: int) -> str:
        day = current_time.now().date() + timedelta(days=30 + number // 2)
        train = {"train": f"9Z0{number % 2}", "timing_load": "345", "runs_from": str(day), "departs": "23:30"}
        train |= {"origin": "PADTLL", "calls": "BONDST", "platforms": "A"}
        request = {"kind": "tovr", "network": "ccos", "title": "Late", "trains": [train], "details": DETAILS}
        return traffic.send(Request("XR", "cases/", request))

    def accept(reference: str) -> str:
        return traffic.act("RFLI", reference, "decide", may_conflict=True, outcome="accept")

    references = [ask(number) for number in range(2 * pairs)]
    scene.wait_for_rest()
    with ThreadPoolExecutor(2) as pool:
        for pair in zip(references[::2], references[1::2], strict=True):
            granted = list(filter(None, pool.map(accept, pair)))
            if len(granted) != 1:
                yield f"Of {pair}, which want one path, {len(granted)} got it"
