"""One train of the working timetable."""

from datetime import date
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone

from participants.authentication import user_of
from participants.models import Network, Organisation
from planning.graph import train_graph
from planning.graph.axis import name_of
from planning.trains.copies import is_same_train
from planning.trains.schedule import Schedule, places_of, show_time
from planning.trains.schedule_table import stock_in_words, times_table
from planning.trains.slot_changes import HIDDEN_OPERATOR
from rulebook import territory, timetables
from rulebook.models.timetable import SlotHold
from rulebook.pages.days import day_asked_for
from rulebook.restrictions import possessions_between
from rulebook.rules import rules_in_force
from rulebook.timetables import holds
from rulebook.timetables.finding import TimetableTrain, find_train, key_of


def address_of(network: str, train: Schedule, day: date) -> str:
    return f"{reverse('train', args=[network, key_of(train)])}?day={day.isoformat()}"


def train_asked_for(request: HttpRequest, network: str, key: str) -> TimetableTrain:
    found = find_train(get_object_or_404(Network, pk=network), key, day_asked_for(request)[0])
    if found is None:
        raise Http404("The working timetable has no such train.")
    return found


def why_not_changed_by(organisation: Organisation, train: TimetableTrain) -> str:
    """Empty if the organisation can ask to amend or cancel it."""
    if train.slot.operator not in (organisation.pk, HIDDEN_OPERATOR):
        return f"Only {train.slot.operator or 'its operator'} can amend or cancel this train."
    if not train.slot.uid:
        return "The timetable gives this train no uid, so a request cannot amend or cancel it."
    if train.dates.ends[1] < timezone.localdate():
        return "This train's last day has passed."
    return ""


def train_page(request: HttpRequest, network: str, key: str) -> HttpResponse:
    user = user_of(request)
    train = train_asked_for(request, network, key)
    slot = train.slot
    asked_day, problem = day_asked_for(request)
    rules = timetables.with_timetable(rules_in_force())
    neighbours = timetables.slots_on(train.day, places_of([slot]), train.network)
    context: dict[str, Any] = {
        "train": train,
        "problem": problem,
        "not_on": asked_day if "day" in request.GET and asked_day != train.day and not problem else None,
        "journey": f"{show_time(slot.points[0].left)} {name_of(slot.points[0].location, rules)} "
        f"to {name_of(slot.points[-1].location, rules)}",
        "operator": Organisation.objects.filter(pk=slot.operator).first() or slot.operator,
        "networks": territory.networks_of_train(slot),
        "holds": [held for held in holds.holds_of([slot.uid]) if _is_of(held, train)],
        "stock": stock_in_words(slot),
        "times": times_table(slot, rules),
        "variants": [_variant(train, variant) for variant in train.slots],
        "may_request": user.can_plan and user.organisation not in train.network.managers,
        "why_not_changed": why_not_changed_by(user.organisation, train),
        "graph": train_graph(
            rules,
            request.GET.dict(),
            [slot],
            neighbours,
            day=train.day,
            bold_means=slot.name,
            possessions=possessions_between,
        ),
    }
    return render(request, "rulebook/train.html", context)


def _is_of(held: SlotHold, train: TimetableTrain) -> bool:
    return held.timetable_id == train.network.pk or any(is_same_train(held.schedule, slot) for slot in train.slots)


def _variant(train: TimetableTrain, slot: Schedule) -> dict[str, Any]:
    dates = slot.dates
    to_come = dates - dates.before(timezone.localdate())
    return {
        "runs": list(dates.runs()),
        "leaves": show_time(slot.points[0].left),
        "arrives": show_time(slot.points[-1].reached),
        "is_shown": slot is train.slot,
        "address": address_of(train.network.pk, slot, (to_come or dates).ends[0]),
    }
