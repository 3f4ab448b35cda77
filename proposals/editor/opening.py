"""A train as the editor first shows it: a new one, a slot to amend, a copy, or one of a request's."""

import re
from dataclasses import replace
from datetime import date

from django.utils import timezone

from consultations.refusals import Unknown
from participants.models import Network, Organisation
from planning.dates.running_dates import Dates, parse_days
from planning.drafting.defaults import next_headcode
from planning.drafting.like_trains import traction_of
from planning.drafting.surroundings import Surroundings
from planning.errors import quoted
from planning.rules import timing_load_code
from planning.rules.stock import classes_shown_as
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import ADD, AMEND, REMOVE, SlotChange
from proposals.editor.draft import Draft
from proposals.editor.forms import StartForm
from proposals.models import Tovr
from proposals.tovr import naming
from rulebook.timetables.finding import TimetableTrain

# What a timetable says of one operator's train, and is not true of another's copy of it.
_OPERATORS_OWN = ("service_code", "branding", "catering")
_NOT_COPIED = ("retail_id", "reservation_headcode", "uic", "portion", "bank_holiday", "characteristics")
# The timing load of a multiple unit starts with its class, from 100 to 899.
_MULTIPLE_UNIT = re.compile(r"(?P<stock_class>[1-8][0-9]{2})(\D.*)?")


def new_train(form: StartForm, surroundings: Surroundings) -> Draft:
    profile = form.profile
    unit = _MULTIPLE_UNIT.fullmatch(timing_load_code(form.cleaned_data["timing_load"]))
    typed = {"stock_class": unit["stock_class"]} if unit else {}
    train = form.drafted(
        details=profile.details if profile else typed,
        timing_load=profile.timing_load if profile else "",
        surroundings=surroundings,
        headcodes_taken=frozenset(),
    )
    network = naming.network_of([SlotChange(ADD, train)], surroundings.rules) or Network.objects.get(pk="nr")
    return Draft(train=train, action=ADD, network=network.pk, stock=profile.name if profile else "")


def amendment(found: TimetableTrain, organisation: Organisation) -> Draft:
    train = _with_details(_for_one_day(found.slot, found.day, organisation), stp="O")
    return Draft(train=train, action=AMEND, network=found.network.pk)


def copy(found: TimetableTrain, organisation: Organisation, surroundings: Surroundings) -> Draft:
    """Of a train whose days have passed, it is for today."""
    slot = found.slot
    day = max(found.day, timezone.localdate())
    dropped = list(_NOT_COPIED)
    if slot.operator != organisation.pk:
        dropped += _OPERATORS_OWN
    train = _with_details(_for_one_day(slot, day, organisation), stp="N", **dict.fromkeys(dropped, ""))
    train_class = slot.train[0] if slot.train[:1].isdigit() else "6"
    points = tuple(
        replace(point, changed=tuple((name, text) for name, text in point.changed if name not in ("train", *dropped)))
        for point in train.points
    )
    headcode = next_headcode(f"{train_class}Z{slot.train[2:4]}", surroundings.headcodes_on(day))
    train = replace(train, train=headcode, uid="", associations=(), points=points)
    return Draft(train=train, action=ADD, network=found.network.pk)


def of_request(tovr: Tovr, asked: str) -> Draft:
    """`asked` is the train's number in the request, its uid or its headcode."""
    case = tovr.case
    name = asked.strip().upper()
    for index, change in enumerate(tovr.request.requested):
        if change.action != REMOVE and name in (str(index + 1), change.schedule.uid, change.schedule.train):
            return Draft(
                train=change.schedule,
                action=change.action,
                network=case.network_id,
                reference=case.reference,
                version=case.version,
                index=index,
                digest=tovr.trains_digest,
                opened_as=_identity(change),
            )
    raise Unknown(f"{case.reference} has no train {quoted(asked)} to edit.")


def brought_up_to_date(draft: Draft, tovr: Tovr) -> Draft:
    """The same edit, of the request as it is now. If its train cannot be told there any more, it becomes a new last."""
    requested = tovr.request.requested
    if draft.digest == tovr.trains_digest:
        return replace(draft, version=tovr.case.version)
    places = [index for index, change in enumerate(requested) if _identity(change) == draft.opened_as]
    index = places[0] if len(places) == 1 else len(requested)
    return replace(draft, version=tovr.case.version, digest=tovr.trains_digest, index=index)


def _identity(change: SlotChange) -> str:
    """A new train can be given another uid each time that its request is saved."""
    train = change.schedule
    return f"{change.action} {train.train if change.action == ADD else train.uid} {train.runs_from}"


def _for_one_day(slot: Schedule, day: date, organisation: Organisation) -> Schedule:
    """CIF has no field for the class, but its codes may show it."""
    train = replace(
        slot, operator=organisation.pk, runs_from=day, runs_to=day, days=parse_days("Daily"), except_on=Dates()
    )
    classes = classes_shown_as(traction_of(train))
    if len(classes) == 1 and not train.detail("stock_class"):
        return _with_details(train, stock_class=str(min(classes)))
    return train


def _with_details(train: Schedule, **details: str) -> Schedule:
    """An empty one is taken out."""
    merged = dict(train.details) | details
    return replace(train, details=tuple(sorted((name, text) for name, text in merged.items() if text)))
