"""A decision enters the rules, and an appeal can vary or reverse it. Any kind of case that changes them comes here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from consultations.actions.deciding import MODIFY
from consultations.forms.fields import Text
from consultations.models import Case, Event
from consultations.outcomes import Outcome
from consultations.record.step import Step
from consultations.record.wording import Entry, Row, day, words_for
from planning.dates.working_days import london_date
from planning.durations import show_duration
from planning.rules.changes import Change
from proposals.kind import proposal_of
from proposals.models import Adoption
from proposals.rule_changes import later_cases, values
from proposals.rule_changes.values import Wording
from rulebook import editions
from rulebook.models import Edition
from rulebook.rules import rules_in_force


@dataclass(frozen=True)
class Adopted:
    """What a case puts in the rules, by the number of each item. Values are numbered first, then wording."""

    starts: date
    changes: Mapping[str, Change]
    wording: Mapping[str, Wording] = field(default_factory=dict)

    @classmethod
    def by(cls, case: Case) -> "Adopted":
        """As the decision, and any appeal since, has left it."""
        adoption = Adoption.objects.get(case=case)
        changes = at_values(proposal_of(case).changes(), adoption.seconds())
        return cls(starts=adoption.starts, changes=changes, wording=adoption.wording_by_item())

    @property
    def is_empty(self) -> bool:
        return not (self.changes or self.wording)

    def without(self, numbers: Sequence[str]) -> "Adopted":
        return replace(
            self,
            changes={number: change for number, change in self.changes.items() if number not in numbers},
            wording={number: item for number, item in self.wording.items() if number not in numbers},
        )


@dataclass(frozen=True)
class _Commentary:
    commentary: str = ""


@dataclass(frozen=True)
class _Variation:
    """What `ValuesOutcomeForm` cleans to."""

    varied: Adopted


class RulesOutcome(Outcome[Adopted]):
    """Each decision is an edition, and the rules in force are those that stand, applied in order."""

    def is_in_effect(self, case: Case) -> bool:
        return _edition_of(case) is not None

    def enter(self, step: Step, decided: Adopted) -> None:
        _publish(step, decided, in_place_of=None)

    def take_back(self, step: Step) -> list[str]:
        case = step.case
        adopted = Adopted.by(case)
        later = later_cases.on(adopted.changes, adopted.starts, after=_edition_of(case))
        is_on_appeal = step.has_recorded("appeal_determined")
        editions.reverse(case.reference, "Set aside on appeal." if is_on_appeal else "The decision was undone.")
        _store(step, Adopted(starts=adopted.starts, changes={}))
        step.record("rules_restored", {"is_limited": bool(later)})
        return [overlap.in_words() for overlap in later]

    def enter_variation(self, step: Step) -> list[str]:
        """The new edition keeps the place of the old, so that it does not take over from a later case."""
        case = step.case
        before = Adopted.by(case)
        varied = step.input(_Variation).varied
        # An earlier appeal may have struck out all of it, and so withdrawn it.
        edition = Edition.objects.filter(case=case.reference).defer("rules").order_by("pk").last()
        later = later_cases.on(_differences(before, varied), varied.starts, after=edition)
        # A later start would put these over a case that has held over them since it was decided.
        overtaking = [overlap for overlap in later if before.starts <= overlap.edition.starts < varied.starts]
        left_out = [overlap.number for overlap in overtaking if overlap.number in varied.changes]
        varied = varied.without(left_out)
        editions.reverse(case.reference, "Varied on appeal.")
        _publish(step, varied, in_place_of=edition.place if edition else None)
        if varied.is_empty:
            step.record("rules_restored", {"is_limited": bool(later)})
        elif gone := sorted({*before.changes, *before.wording} - {*varied.changes, *varied.wording}, key=int):
            step.record("items_struck_out", {"items": gone})
        return [overlap.in_words(is_left_out=overlap.number in left_out) for overlap in later]

    def forget_decision(self, step: Step) -> None:
        Adoption.forget(step.case)


RULES = RulesOutcome()


def adopt(step: Step, starts: date, adopted: Mapping[str, Change], wording: Sequence[Sequence[str]] = ()) -> None:
    """`adopted` is by each change's number in the proposal. `wording` has a subject and a text for each item."""
    first = len(proposal_of(step.case).changes()) + 1
    numbered = {str(number): Wording(*item) for number, item in enumerate(wording, first)}
    RULES.apply(step, Adopted(starts=starts, changes=adopted, wording=numbered))


def at_values(proposed: Sequence[Change], seconds: Mapping[str, int]) -> dict[str, Change]:
    """Only the changes whose numbers are in `seconds`, each at that value."""
    modified = values.decided(proposed, MODIFY, seconds)
    return {number: change for number, change in modified.items() if number in seconds}


def _edition_of(case: Case) -> Edition | None:
    return Edition.objects.filter(case=case.reference, withdrawn="").defer("rules").first()


def _differences(before: Adopted, varied: Adopted) -> dict[str, Change]:
    """The changes that a variation adds, alters, moves or strikes out."""
    return {
        number: change
        for number, change in {**before.changes, **varied.changes}.items()
        if before.starts != varied.starts or before.changes.get(number) != varied.changes.get(number)
    }


def _store(step: Step, adopted: Adopted) -> Adoption:
    earlier = Adoption.of(step.case)
    return Adoption.store(
        step.case,
        starts=adopted.starts,
        seconds={number: change.new_seconds or 0 for number, change in adopted.changes.items()},
        wording=adopted.wording,
        commentary=step.input(_Commentary).commentary or (earlier.commentary if earlier else ""),
    )


def _publish(step: Step, adopted: Adopted, *, in_place_of: int | None) -> None:
    case = step.case
    rules = rules_in_force()
    adoption = _store(step, adopted)
    if adopted.is_empty:
        return
    changes = [adopted.changes[number] for number in sorted(adopted.changes, key=int)]
    wording = adoption.wording()
    editions.adopt(
        network=case.network,
        case=case.reference,
        title=case.title,
        starts=adopted.starts,
        changes=changes,
        wording=wording,
        commentary=adoption.commentary,
        issued_at=step.at,
        in_place_of_id=in_place_of,
    )
    entered = {
        "starts": adopted.starts,
        "values": [f"{change.subject(rules)}: {show_duration(change.new_seconds or 0)}" for change in changes],
        "wording": [f"{item.subject}: {item.text}" for item in wording],
    }
    step.record("rules_changed", entered)


def commentary_field() -> Text:
    return Text(
        "Commentary to publish with the rules",
        "Every organisation sees this, with the case's title and what is adopted, even if it was not consulted.",
        rows=2,
        required=False,
    )


def first_day(step: Step, planned: date) -> date:
    """Trains that have run are not put in breach by a decision that came after the planned date."""
    return max(planned, london_date(step.at))


@words_for("rules_changed", is_outcome=True)
def _changed(event: Event) -> Entry:
    rows = [
        Row("Values that the validators then use", "\n".join(event.data["values"])),
        Row("Wording that then holds", "\n".join(event.data.get("wording", ()))),
    ]
    return Entry(f"The rules change on {day(event.data['starts'])}", rows)


@words_for("rules_restored", is_outcome=True)
def _restored(event: Event) -> Entry:
    if event.data.get("is_limited"):
        return Entry("The change is taken out of the rules, and what later cases decided still holds")
    return Entry("The change is taken out of the rules, and the earlier values hold again")


@words_for("items_struck_out", is_outcome=True)
def _struck_out(event: Event) -> Entry:
    return Entry("Part of the change is taken out of the rules", [Row("Items", ", ".join(event.data["items"]))])
