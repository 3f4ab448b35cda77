"""A TOVR's trains, on its page and as a spreadsheet."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from consultations.visibility import Access, find_case
from participants.authentication import user_of
from planning.formats.csv_export import write_schedules
from planning.schedule import show_time
from planning.slot_changes import REMOVE, SlotChange
from proposals.models import SlotRequest
from rulebook.rules import rules_in_force

SHOWN = 50


def _in_effect(access: Access) -> list[SlotChange]:
    request = SlotRequest.of(access.case)
    return request.granted or request.requested


def panel(access: Access) -> dict[str, Any]:
    rules, changes = rules_in_force(), _in_effect(access)
    trains = [
        (
            change.in_words(rules),
            [
                (
                    rules.label(p.location),
                    *("" if t is None else show_time(t) for t in (p.arrive, p.depart, p.passing)),
                    p.platform,
                )
                for p in change.schedule.points
            ],
        )
        for change in changes[:SHOWN]
    ]
    granted = bool(SlotRequest.of(access.case).packed_granted)
    return {"case": access.case, "trains": trains, "more": max(len(changes) - SHOWN, 0), "granted": granted}


PANEL = ("cases/trains.html", panel)


def trains_csv(request: HttpRequest, reference: str) -> HttpResponse:
    organisation = user_of(request).organisation
    changes = _in_effect(Access(find_case(organisation, reference), organisation))
    content = write_schedules(change.schedule for change in changes if change.action != REMOVE)
    headers = {"Content-Disposition": f'attachment; filename="{reference}-trains.csv"'}
    return HttpResponse(content, "text/csv; charset=utf-8", headers=headers)
