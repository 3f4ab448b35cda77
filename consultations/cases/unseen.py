"""What has happened on a case since someone read it, and would be replaced or overlooked by what they now send."""

from collections import defaultdict
from dataclasses import dataclass

from consultations.actions.proposing import content_rows
from consultations.engine import permissions
from consultations.models import Case, Event
from consultations.procedure import Action
from consultations.record.particulars import Particulars
from consultations.record.visibility import Access
from consultations.record.wording import Row, describe
from consultations.refusals import OutOfTurn
from foundation import current_time
from participants.models import Organisation, User
from planning.phrases import show_instant
from rulebook.rules import rules_held

LAST_SEEN = "last_seen"
_ONLY_ENCLOSE_THE_PROPOSAL = ("notified", "networks_added", "revision_superseded")
_ANSWERS = ("responded", "bid")
# By action, the codes of the events of the acting party's own that it would replace.
_REPLACES = {
    "respond": _ANSWERS,
    "bid": (*_ANSWERS, "confirmed"),
    "confirm": (*_ANSWERS, "confirmed"),
    "decide": ("manager_answered",),
    "modify_to_paths": ("manager_answered",),
}
# By action, the codes of the events of any party that it should not be taken without reading.
_RESTS_ON = {
    "decide": _ANSWERS,
    "publish": _ANSWERS,
    "grant_extension": _ANSWERS,
    "refuse_extension": _ANSWERS,
    "assign": ("assigned",),
    "quote": ("quoted",),
    "take_up": ("quoted",),
    "propose_extension": ("delivery_extension_proposed",),
    "answer_extension": ("delivery_extension_proposed",),
}


@dataclass(frozen=True)
class Change:
    headline: str
    # Who made it, and when.
    credit: str
    rows: list[Row]


class Stale(OutOfTurn):
    """The action was sent from a reading of the case that is out of date."""

    def __init__(self, case: Case, changes: list[Change]) -> None:
        said = " ".join(f"{change.headline} ({change.credit})." for change in changes)
        super().__init__(f"{case.reference} has changed since you opened it. {said}")


def last_seen(access: Access) -> int:
    """The sequence of the last event that the organisation may see, so a hidden one never moves it."""
    case = access.case
    events = case.events.filter(sequence__lte=case.event_count).order_by("-sequence").defer("data")
    return next((event.sequence for event in events if access.sees(event)), 0)


def read_sequence(text: str | None) -> int | None:
    """A page's `last_seen`. If it is damaged, nothing can be taken as seen."""
    if text is None:
        return None
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def changes_since(access: Access, action: Action, seen: int | None, party: Organisation | None = None) -> list[Change]:
    """`party` is whom the action is for, if the reader is recording it. Only each party's latest of a kind is given."""
    if seen is None:
        return []
    case = access.case
    party = party or access.organisation
    later = case.events.filter(sequence__gt=seen, sequence__lte=case.event_count).order_by("sequence")
    latest = {
        (event.code, event.about_id): event for event in access.only_visible(later) if _bears_on(action, party, event)
    }
    with rules_held():
        return [_in_words(access, event, seen) for event in sorted(latest.values(), key=lambda event: event.sequence)]


def standing_response(access: Access) -> list[Change]:
    """The organisation's response that counts now, if it has one."""
    response = access.consultee.response if access.consultee else None
    return [_in_words(access, response, seen=0)] if response else []


def refuse_if_stale(
    case: Case, action: Action, user: User, seen: int | None, party: Organisation | None = None
) -> None:
    """Call it `alongside` the action, when the case is locked."""
    access = Access(case, user.organisation)
    if changes := changes_since(access, action, seen, party):
        if party is None:  # that it cannot be done at all is more use to know
            permissions.check(access, user, action, current_time.now())
        raise Stale(case, changes)


def _bears_on(action: Action, party: Organisation, event: Event) -> bool:
    if _is_a_version(event):
        return bool(action.stages)
    if event.code == "assigned" and event.case.assignee_id is None:
        return False
    is_own = party.pk in (event.about_id, event.organisation_id)
    return event.code in _RESTS_ON.get(action.name, ()) or (is_own and event.code in _REPLACES.get(action.name, ()))


def _is_a_version(event: Event) -> bool:
    return "content" in event.data and event.code not in _ONLY_ENCLOSE_THE_PROPOSAL


def _in_words(access: Access, event: Event, seen: int) -> Change:
    entry = describe(event)
    rows = entry.rows
    if _is_a_version(event):
        earlier = access.only_visible(access.case.events.filter(sequence__lte=seen).order_by("-sequence"))
        version_read = next(filter(_is_a_version, earlier), None)
        rows = [*rows, *_differences(_parts_of(version_read) if version_read else {}, _parts_of(event))]
    who = event.actor_email or "the service"
    credit = f"by {who}, on {show_instant(event.recorded_at)}"
    return Change(headline=entry.headline, credit=credit, rows=rows)


def _parts_of(event: Event) -> dict[str, str]:
    content = event.data["content"]
    texts = defaultdict(list)
    for row in [Row("Title", Particulars.of(content).title), *content_rows(event.case, content)]:
        texts[row.label].append(row.text)
    texts["Files"] += [file["name"] for file in event.data.get("files", ())]
    return {label: "\n".join(lines) for label, lines in texts.items()}


def _differences(before: dict[str, str], after: dict[str, str]) -> list[Row]:
    return [
        Row(label, f"Now: {after.get(label) or 'nothing'}\nWas: {before.get(label) or 'nothing'}")
        for label in after | before
        if after.get(label, "") != before.get(label, "")
    ]
