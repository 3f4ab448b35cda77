"""Lists the register by timetable week and route, for the page, the sheet and the API alike."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from django import forms
from django.utils import timezone

from consultations.forms.fields import Day, Dropdown, Text
from consultations.record.visibility import networks_run_by
from participants.models import Network, Route, User
from planning.dates.milestones import week_of
from planning.formats.psn_sheet import RESTRICTION_COLUMNS
from planning.phrases import show_typed_instant
from rulebook.models import RegisterEntry
from rulebook.restrictions import blocking, listing
from rulebook.restrictions.listing import Listed

IN_FORCE = "in_force"
NOT_CHECKED = "not_checked"
WITHDRAWN = "withdrawn"
EVERY = "all"
SHOWN = {IN_FORCE: "In force", NOT_CHECKED: "Not checked, or to confirm", WITHDRAWN: "Withdrawn", EVERY: "All"}
_OTHER_COLUMNS = ("Reference", "Week from", "Routes", "Network", "Source", "Understood as", "Entered", "Withdrawn")


class SearchForm(forms.Form):
    use_required_attribute = False
    week = Day("Timetable week", "Any day in it.", required=False)
    since = Day("Or from", "Leaves out earlier ones.", required=False)
    route = Dropdown("Route", required=False)
    network = Dropdown("Network", required=False)
    source = Text("Source", "A case, PSN or import.", required=False, max_length=30)
    show = Dropdown("Show", SHOWN, required=False)

    def __init__(self, query: Any) -> None:
        super().__init__(query, label_suffix="")
        routes: Any = self.fields["route"]
        routes.choices = [("", "Any"), *((route.code, str(route)) for route in Route.objects.order_by("code"))]
        networks: Any = self.fields["network"]
        networks.choices = [("", "Any"), *Network.objects.values_list("code", "name")]

    def found(self) -> list[Listed]:
        """In the order in which they start. One whose place is not matched may be on any route of its network."""
        asked = self.cleaned_data
        show = asked["show"] or IN_FORCE
        entries = RegisterEntry.objects.in_full()
        if show != EVERY:
            entries = entries.withdrawn() if show == WITHDRAWN else entries.in_force()
        if asked["network"]:
            entries = entries.filter(network=asked["network"])
        if asked["source"]:
            entries = entries.filter(source__iexact=asked["source"])
        week = self.week_asked
        last = week + timedelta(days=6) if week else None
        found = listing.understood(listing.during(entries, week or asked["since"], last))
        if show == NOT_CHECKED:
            found = [listed for listed in found if listed.needs_attention]
        return [listed for listed in found if not asked["route"] or listed.may_be_on(asked["route"])]

    @property
    def week_asked(self) -> date | None:
        return week_of(self.cleaned_data["week"]) if self.cleaned_data["week"] else None


def sheet_rows(found: Sequence[Listed]) -> Iterator[Sequence[str]]:
    """It begins with the columns that an import reads."""
    yield [*RESTRICTION_COLUMNS, *_OTHER_COLUMNS]
    for listed in found:
        entry = listed.entry
        terms = entry.terms
        yield [
            terms.place,
            show_typed_instant(terms.starts),
            show_typed_instant(terms.ends),
            terms.nature,
            terms.from_place,
            terms.to_place,
            ", ".join(terms.lines),
            entry.reference,
            listed.week.isoformat(),
            " ".join(listed.understood.routes),
            entry.network.name,
            entry.source_in_words,
            listed.understood.in_words(),
            show_typed_instant(entry.entered_at),
            show_typed_instant(entry.withdrawal.withdrawn_at) if entry.withdrawal else "",
        ]


def trains_seen_by(user: User, listed: Listed) -> list[blocking.BlockedTrain]:
    """Its manager sees every train in the way of an entry, and an operator sees its own."""
    trains = [] if listed.entry.withdrawal else blocking.trains_through(listed)
    if user.organisation in listed.entry.network.managers:
        return trains
    return [train for train in trains if train.operator == user.organisation_id]


def unchecked_count(user: User) -> int:
    """Of the coming entries on the user's own networks, those whose places and lines it must give or confirm."""
    own = RegisterEntry.objects.in_force().filter(network__in=networks_run_by(user.organisation)).in_full()
    return sum(listed.needs_attention for listed in listing.understood(listing.during(own, timezone.localdate(), None)))
