"""A TOVR's trains, on its page as a spreadsheet and as CIF."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from consultations.actions.deciding import MODIFY, REJECT
from consultations.record.visibility import Access, find_case
from foundation import current_time
from foundation.api import Download, file_of
from foundation.downloads import download
from participants.authentication import user_of
from planning.formats.cif.writing import write_changes
from planning.formats.csv_export import write_schedules
from planning.trains.schedule_table import stock_in_words, times_table
from planning.trains.slot_changes import REMOVE, SlotChange
from proposals.models import SlotRequest, TrainAnswer
from rulebook import timetables
from rulebook.rules import rules_in_force

SHOWN = 50
_REMARKS = {MODIFY: "Modified", REJECT: "Rejected"}


def may_edit(access: Access) -> bool:
    """Whether the organisation can change the request's trains now."""
    actions = (access.case.procedure.action(name) for name in ("edit", "revise"))
    return any(access.party & action.by and access.case.stage in action.stages for action in actions)


def panel(access: Access) -> dict[str, Any]:
    rules = timetables.with_timetable(rules_in_force())
    request = SlotRequest.of(access.case)
    standing = [] if request.is_granted else TrainAnswer.standing(access.case)
    changes = [answer.change for answer in standing] or request.granted
    remarks = {index: _REMARKS.get(answer.outcome, "") for index, answer in enumerate(standing)}
    trains = [
        {
            "words": change.in_words(rules),
            "remark": remarks.get(index, ""),
            "stock": "" if change.action == REMOVE else stock_in_words(change.schedule),
            "times": times_table(change.schedule, rules),
            "is_removal": change.action == REMOVE,
        }
        for index, change in enumerate(changes[:SHOWN])
    ]
    _, not_in_cif = write_changes(changes[:SHOWN], current_time.now())
    return {
        "case": access.case,
        "trains": trains,
        "count": len(changes),
        "more": max(len(changes) - SHOWN, 0),
        "granted": request.is_granted,
        "may_edit": may_edit(access),
        "not_in_cif": not_in_cif,
    }


PANEL = ("cases/trains.html", panel)


def trains_csv(request: HttpRequest, reference: str) -> HttpResponse:
    schedules = (change.schedule for change in _trains_of(request, reference) if change.action != REMOVE)
    return download(write_schedules(schedules), f"{reference}-trains.csv")


def trains_cif(request: HttpRequest, reference: str) -> HttpResponse:
    cif, _ = write_changes(_trains_of(request, reference), current_time.now())
    return download(cif, f"{reference}-trains.cif")


class TrainsAsCif(Download):
    @extend_schema(responses=file_of("cif"))
    def get(self, request: Request, reference: str) -> HttpResponse:
        """The trains as granted, or until then as requested, with any modification that a manager has made."""
        return trains_cif(request, reference)


def _trains_of(request: HttpRequest, reference: str) -> list[SlotChange]:
    case = find_case(user_of(request).organisation, reference)
    return SlotRequest.of(case).granted or [answer.change for answer in TrainAnswer.standing(case)]
