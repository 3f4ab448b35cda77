"""Opens the SRT case of a TOVR."""

from dataclasses import asdict
from datetime import datetime

from consultations import engine
from consultations.models import Case
from consultations.procedure import PROCEDURES
from consultations.record.particulars import Particulars
from consultations.record.step import Step
from planning.rules.changes import Change
from proposals.models import Tovr
from proposals.new_srts.missing import Missing
from proposals.new_srts.snapshot import SrtsSnapshot
from rulebook.rules import rules_in_force

KIND = "new_srts"


def open_for(
    tovr: Case, missing: list[Missing], proposed: list[Change], option: str, at: datetime, after_answer: bool = False
) -> Case:
    """With no `option`, the operator chooses one. `at` is when the manager's time starts."""
    rules = rules_in_force()
    first = missing[0]
    others = " and others" if len(missing) > 1 else ""
    title = f"New SRT from {rules.label(first['origin'])} to {rules.label(first['destination'])}{others}"
    particulars = Particulars(
        network=tovr.network_id,
        title=title[:200],
        reasons="A Train Operator Variation Request needs SRTs that the rules do not have.",
        routes=sorted(rules.geography.routes_of((leg["origin"], leg["destination"]) for leg in missing)),
    )
    snapshot = SrtsSnapshot(
        missing=missing,
        option=option,
        changes=proposed,
        source_data=Tovr.of(tovr).source_data if proposed else "",
    )
    procedure = PROCEDURES[KIND]
    case = engine.new_case(procedure, tovr.network, tovr.proposer, at, parent=tovr)
    data = {"content": snapshot.over(asdict(particulars)), "after_answer": after_answer}
    engine.apply(procedure.action("open"), Step(case, at, data=data))
    return case
