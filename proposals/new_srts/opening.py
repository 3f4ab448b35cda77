"""Opens the SRT case of a TOVR."""

from datetime import datetime

from consultations import engine
from consultations.models import Case
from consultations.procedure import PROCEDURES
from consultations.record.step import Step
from planning.rules.changes import Change
from proposals.new_srts.missing import Missing
from proposals.rule_changes import changes
from rulebook.rules import rules_in_force

KIND = "new_srts"


def open_for(
    tovr: Case, missing: list[Missing], proposed: list[Change], option: str, at: datetime, after_answer: bool = False
) -> Case:
    """With no `option`, the operator chooses one. `at` is when the manager's time starts."""
    rules, first = rules_in_force(), missing[0]
    others = " and others" if len(missing) > 1 else ""
    content = {
        "network": tovr.network_id,
        "title": f"New SRT from {rules.label(first['origin'])} to {rules.label(first['destination'])}{others}"[:200],
        "reasons": "A Train Operator Variation Request needs SRTs that the rules do not have.",
        "routes": sorted(rules.geography.routes_of((leg["origin"], leg["destination"]) for leg in missing)),
        "missing": missing,
        "changes": changes.to_content(proposed),
        "source_data": tovr.content["source_data"] if proposed else "",
        "option": option,
    }
    procedure = PROCEDURES[KIND]
    case = engine.new_case(procedure, tovr.network, tovr.proposer, at, parent=tovr)
    case.facts["after_answer"] = after_answer
    engine.apply(procedure.action("open"), Step(case, at, data={"content": content}))
    return case
