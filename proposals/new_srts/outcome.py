"""New SRTs enter the rules like any other value, and a TOVR's trains may then be granted on them."""

from consultations.clocks import deadlines
from consultations.models import Case
from consultations.record.step import Step
from proposals.models import GrantedTrain
from proposals.rule_changes.adoption import RulesOutcome


class SrtsOutcome(RulesOutcome):
    def take_back(self, step: Step) -> list[str]:
        return [*super().take_back(step), *_trains_granted_on(step.case)]

    def enter_variation(self, step: Step) -> list[str]:
        return [*super().enter_variation(step), *_trains_granted_on(step.case)]

    def forget_decision(self, step: Step) -> None:
        super().forget_decision(step)
        deadlines.restart(step, "inform")


def _trains_granted_on(case: Case) -> list[str]:
    if not GrantedTrain.objects.filter(request__case=case.parent_id).exists():
        return []
    return [f"{case.parent} needed these SRTs, and its trains stay in the timetable as granted. Check their timings."]


SRTS = SrtsOutcome()
