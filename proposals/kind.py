"""A kind of case declares itself as one `Kind`: its procedure, model, form, validator and impact assessment."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields

from consultations.forms.proposal import ProposalForm
from consultations.models import Case
from consultations.procedure import Mentions, Procedure
from consultations.record.step import Step
from planning.checks.findings import Report
from planning.impact.effects import Impact
from planning.rules import Rules
from proposals.models import Proposal, ValidationRun
from proposals.unmodelled import Unmodelled
from rulebook import timetables
from rulebook.rules import rules_in_force

# Told what a validator is doing, and how much of the whole is done, from 0 to 1.
Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class Validator:
    """`check` yields a titled report for each thing that it checks. `then` acts on a finished run, under the lock."""

    check: Callable[[Case, Rules, Progress], Iterator[tuple[str, Report]]]
    then: Callable[[Step, ValidationRun], None] = lambda step, run: None
    # Stages in which a run that the rules or the timetable have outdated is repeated without anyone asking.
    kept_current_in: tuple[str, ...] = ()


@dataclass(frozen=True)
class Assessor:
    """How a kind's effect on the timetable is assessed (National 1.2.3). `proposals.impact.assessing` has two."""

    has_something_to_assess: Callable[[Case], bool]
    # Its last argument is a counter-proposal's seconds by the number of the change, or None for the proposal itself.
    assess: Callable[[Case, Rules, Mapping[str, int] | None], Impact]


@dataclass(frozen=True, kw_only=True)
class Kind(Procedure):
    """A procedure whose cases have a model. Its `store` and `mentions` come from that, and are not given."""

    # None only where `kind_of` stands a `Kind` in for a plain `Procedure`.
    model: type[Proposal] | None
    # The form of its `submit` action. None if only another case can open one.
    form: type[ProposalForm] | None
    validator: Validator | None = None
    impact: Assessor | None = None
    # Silence can accept it, so each validation run also judges whether it would.
    can_be_deemed: bool = False

    def __post_init__(self) -> None:
        if self.model is None:
            return
        submitted_with = next((action.form for action in self.actions if action.name == "submit"), None)
        if submitted_with is not self.form:
            raise TypeError(f"The kind {self.kind} must declare the form that its `submit` action takes.")
        # The dataclass is frozen, so plain assignment is refused.
        object.__setattr__(self, "store", self.model.store)
        object.__setattr__(self, "mentions", mentions_of)


def kind_of(case: Case) -> Kind:
    """A plain `Procedure` is given as a `Kind` with no model, validator or assessor."""
    procedure = case.procedure
    if isinstance(procedure, Kind):
        return procedure
    table = {field.name: getattr(procedure, field.name) for field in fields(Procedure)}
    return Kind(**table, model=None, form=None)


def proposal_of(case: Case) -> Proposal | Unmodelled:
    """The case's model, for code that serves every kind."""
    model = kind_of(case).model
    return model.of(case) if model else Unmodelled(case)


def mentions_of(case: Case) -> Mentions:
    """The trains and places by which a search finds the case."""
    proposal = proposal_of(case)
    return Mentions(sorted(proposal.headcodes()), [*_names_of(proposal.tiplocs()), *proposal.places_in_words()])


def _names_of(tiplocs: set[str]) -> list[str]:
    if not tiplocs:
        return []
    rules = timetables.with_place_names(rules_in_force())
    return [rules.label(tiploc) for tiploc in sorted(tiplocs)]
