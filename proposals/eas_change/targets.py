"""Which entries of the register a deletion or a substitution withdraws. Where that is in doubt, it is none."""

import re
from datetime import date

from django.utils.functional import cached_property

from consultations.models import Case
from planning.dates.working_days import london_date
from planning.phrases import listed_with
from proposals.eas_change.snapshot import ADD, DELETE, Opportunity
from rulebook.models import RegisterEntry
from rulebook.restrictions import Origin, Terms
from rulebook.restrictions.entering import instant
from rulebook.restrictions.understanding import Interpreter

_MOST_NAMED = 5
_REFERENCE = re.compile(r"(?i)\bROU-[0-9]+\b")
_ITEM = re.compile(r"(?i)\bitem ([0-9]{1,6})\b")
_NAMES_A_TIME = re.compile(r"(?i)\d|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|week)|day\b")


class Targets:
    """Looks among the entries of the case's own network.

    One that another access change has deleted still counts, so that it stays out if that change is set aside.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.interpreter = Interpreter()

    def of(self, opportunity: Opportunity) -> list[RegisterEntry]:
        if opportunity.operation == ADD:
            return []
        if opportunity.entry:
            return [entry for entry in self._entries if entry.pk == opportunity.entry]
        if opportunity.operation == DELETE:
            return self._same_as(opportunity.item)
        return self._described_by(opportunity.replaces)

    def why_none(self, opportunity: Opportunity) -> str:
        if opportunity.entry:
            return "The entry that it names is no longer in the register."
        there = [
            entry.reference
            for entry in self._entries
            if entry.withdrawal is None and self._is_at(entry, opportunity.item)
        ]
        sought = "has that place and those times" if opportunity.operation == DELETE else "is clearly the one replaced"
        others = f" At that place, {listed_with(there[:_MOST_NAMED])} will stay in force." if there else ""
        return f"No entry in the register {sought}, so none is withdrawn.{others}"

    @cached_property
    def _entries(self) -> list[RegisterEntry]:
        entries = RegisterEntry.objects.filter(network=self.case.network).kept_by_their_source()
        return list(entries.exclude(origin=Origin.CASE, source=self.case.reference).in_full())

    def _same_as(self, item: Terms) -> list[RegisterEntry]:
        """If the deletion says which lines, they must be the same too."""
        times = (instant(item.starts), instant(item.ends))
        then = [entry for entry in self._entries if (instant(entry.terms.starts), instant(entry.terms.ends)) == times]
        there = [entry for entry in then if self._is_at(entry, item)]
        if same_words := [entry for entry in there if entry.nature.casefold() == item.nature.casefold()]:
            return [entry for entry in same_words if not item.lines or self._has_the_lines(entry, item)]
        if self.interpreter.of_terms(item, self.case.network_id).possession.has_known_lines:
            return [entry for entry in there if self._has_the_lines(entry, item)]
        return there if len(there) == 1 else []

    def _has_the_lines(self, entry: RegisterEntry, item: Terms) -> bool:
        held = self.interpreter.of_entry(entry).possession
        meant = self.interpreter.of_terms(item, self.case.network_id).possession
        return set(held.lines) == set(meant.lines) and held.blocks == meant.blocks

    def _is_at(self, entry: RegisterEntry, item: Terms) -> bool:
        held = self.interpreter.of_entry(entry).possession.tiplocs
        meant = self.interpreter.of_terms(item, self.case.network_id).possession.tiplocs
        if held and meant:
            return set(held) == set(meant)
        return entry.place.casefold() == item.place.casefold()

    def _described_by(self, words: str) -> list[RegisterEntry]:
        """By its own reference. Or the only one that fits all that is said of its source, item, place and date."""
        if references := {reference.upper() for reference in _REFERENCE.findall(words)}:
            return [entry for entry in self._entries if entry.reference in references]
        of_source = [entry for entry in self._entries if _mentions(words, entry.source)]
        found = of_source or self._entries
        if of_source and (item := _ITEM.search(words)):
            return [entry for entry in found if entry.item == int(item[1])][:1]
        at_place = [entry for entry in found if _mentions(words, entry.place)]
        # "Acton West to Southall" also mentions a restriction at Southall alone.
        longest = max((len(entry.place) for entry in at_place), default=0)
        found = [entry for entry in at_place if len(entry.place) == longest] or of_source
        found = [entry for entry in found if _fits_the_rest(words, entry)]
        found = [entry for entry in found if entry.withdrawal is None] or found
        return found if len(found) == 1 else []


def _mentions(words: str, name: str) -> bool:
    return re.search(rf"(?i)(?<![\w-]){re.escape(name)}(?![\w-])", words) is not None


def _fits_the_rest(words: str, entry: RegisterEntry) -> bool:
    """Whether any date that is mentioned is the entry's own, and its place is not just one end of a stretch."""
    place = re.escape(entry.place)
    if re.search(rf"(?i)\b(?:to|and) {place}|{place} (?:to|and)\b", words):
        return False
    rest = re.sub(rf"(?i){re.escape(entry.source)}|{place}", "", words)
    return not _NAMES_A_TIME.search(rest) or _mentions_day(rest, london_date(entry.terms.starts))


def _mentions_day(words: str, day: date) -> bool:
    years = re.findall(r"\b20[0-9]{2}\b", words)
    forms = rf"{day.isoformat()}|\b0?{day.day}(?:st|nd|rd|th)? {day:%b}|\b0?{day.day}/0?{day.month}\b"
    return set(years) <= {str(day.year)} and re.search(forms, words, re.IGNORECASE) is not None
