"""Applies one posting of the editor's page to its train."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from participants.models import Network, Organisation
from planning.dates.running_dates import Dates
from planning.drafting import editing
from planning.drafting.places import settle_near
from planning.drafting.surroundings import Surroundings
from planning.errors import InputError
from planning.rules import timing_load_code
from planning.trains.access_proposal import ITEMS, timing_load_of
from planning.trains.schedule import Schedule
from planning.trains.slot_changes import ADD, AMEND, SlotChange
from proposals.editor.draft import Draft
from proposals.editor.forms import HeadingForm, heading_of
from proposals.editor.grid import Typed
from proposals.tovr.rows import DATES
from rulebook.timetables.drafting import surroundings
from rulebook.timetables.reading import slots_of

# These are not part of the train, so the page keeps them as they were typed.
CARRIED = ("every", "in_all", "reasons", "save_stock_as")
_OF_THE_SERVICE = ("service_code", "category")
_MOST_NEW_CALLS = 20


@dataclass
class Editor:
    """While anything is wrong, the draft stays as it was and `posted` keeps what was typed."""

    draft: Draft
    organisation: Organisation
    network: Network
    surroundings: Surroundings
    form: HeadingForm
    posted: Mapping[str, Any] | None = None
    cell_errors: dict[str, str] = field(default_factory=dict)
    # The train and its repeats.
    changes: list[SlotChange] = field(default_factory=list)

    @classmethod
    def opening(cls, draft: Draft, organisation: Organisation, **carried: str) -> "Editor":
        network = Network.objects.get(pk=draft.network)
        form = HeadingForm(None, organisation, initial=heading_of(draft.train, draft.stock) | carried)
        changes = [SlotChange(draft.action, draft.train)]
        return cls(
            draft=draft,
            organisation=organisation,
            network=network,
            surroundings=surroundings(network),
            form=form,
            changes=changes,
        )

    @classmethod
    def after(cls, posted: Mapping[str, Any], organisation: Organisation) -> "Editor":
        editor = cls.opening(Draft.read(posted.get("draft", ""), organisation), organisation)
        editor.form = HeadingForm(posted, organisation)
        editor.posted = posted
        editor._apply(posted)
        return editor

    @property
    def has_errors(self) -> bool:
        return bool(self.cell_errors or self.form.errors)

    def _apply(self, posted: Mapping[str, Any]) -> None:
        typed = Typed.over(self.draft.train, posted, self.surroundings)
        self.cell_errors = typed.errors
        self.form.full_clean()
        new_calls = self._new_calls()
        if self.has_errors:
            return
        try:
            train = self._with_dates(self.draft.train)
            train = editing.edited(train, typed.rows, new_calls, self.surroundings)
            train = self._with_stock(replace(train, train=self.form.cleaned_data["train"]))
            if not train.dates:
                raise InputError("The train does not run on any of those dates.")
            self.changes = self._repeated(train)
        except InputError as error:
            self.form.add_error(None, list(error.problems))
            return
        self.draft = replace(self.draft, train=train, stock=self.form.cleaned_data["stock"])
        carried = {name: posted.get(name, "") for name in CARRIED}
        self.form = HeadingForm(None, self.organisation, initial=heading_of(train, self.draft.stock) | carried)
        self.posted = None

    def _new_calls(self) -> list[str]:
        places = []
        for text in filter(str.strip, self.form.cleaned_data.get("new_calls", "").split(",")[:_MOST_NEW_CALLS]):
            try:
                places.append(settle_near(text, self.draft.train, self.surroundings))
            except InputError as error:
                self.form.add_error("new_calls", list(error.problems))
        return places

    def _with_dates(self, train: Schedule) -> Schedule:
        """With no days given, an amendment is for those on which its slot runs."""
        dates = {name: self.form.cleaned_data[name] for name in DATES}
        if dates == {name: getattr(train, name) for name in DATES}:
            return train
        train = replace(train, **dates, except_on=Dates())
        if self.draft.action == AMEND and not self.form.was_given("days"):
            held = Dates.union(slot.dates for slot in slots_of(self.network, [train.uid])[train.uid])
            return replace(train, except_on=train.dates - held)
        return train

    def _with_stock(self, train: Schedule) -> Schedule:
        """A newly picked profile replaces the details that it has. One typed at the same time wins."""
        data = self.form.cleaned_data
        shown = heading_of(self.draft.train, self.draft.stock)
        typed = {name: data[name] for name in ITEMS if data[name] != shown[name]}
        load = timing_load_code(data["timing_load"]) if data["timing_load"] != shown["timing_load"] else ""
        picked: dict[str, str] = {}
        if (profile := self.form.profile) and profile.name != self.draft.stock:
            picked = profile.details
            load = load or timing_load_code(profile.timing_load) or timing_load_of(picked)
            if self.draft.action == AMEND:  # these belong to the service, and not to its stock
                picked = {name: text for name, text in picked.items() if not (name in _OF_THE_SERVICE and shown[name])}
        merged = dict(train.details) | picked | typed
        train = replace(train, details=tuple(sorted((name, text) for name, text in merged.items() if text)))
        return editing.with_timing_load(train, load, self.surroundings) if load else train

    def _repeated(self, train: Schedule) -> list[SlotChange]:
        data = self.form.cleaned_data
        repeats: list[Schedule] = []
        if data["every"] and data["in_all"]:
            taken = self.surroundings.headcodes_on(train.runs_from)
            repeats = editing.repeated(train, every=data["every"], in_all=data["in_all"], taken=taken)[1:]
        return [SlotChange(self.draft.action, train), *(SlotChange(ADD, repeat) for repeat in repeats)]
