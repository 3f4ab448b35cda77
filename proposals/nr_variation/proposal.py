"""The restrictions of use proposed for one timetable week."""

from datetime import timedelta
from typing import Any

from consultations.forms.fields import Count, Day
from consultations.forms.nested import Group, Rows
from consultations.forms.proposal import ProposalForm
from consultations.step import Step
from consultations.wording import Row, day
from participants.models import Network
from planning.milestones import week_of
from planning.phrases import counted, show_date
from planning.working_days import london_date
from proposals import restrictions
from proposals.impact import jobs as impact
from proposals.nr_variation.weeks import STEPS, milestone


class VariationForm(ProposalForm):
    intro = "Each step is due at its milestone, from TW-30 to TW-12. With less notice, you set the periods."
    needed = ProposalForm.needed | {"items": "Give at least one restriction."}

    week = Day("Timetable week", "Any day in it. A week runs from Saturday to Friday.")
    items = Rows("Restrictions of use", restrictions.RestrictionRow, "restriction")
    periods = Group(
        "Periods, at short notice",
        "Working days, for each step whose milestone has passed. Under 12 weeks, that is every step (3.3.1).",
        {
            name: Count(f"{words} (TW-{weeks})", min_value=1, max_value=100, required=False)
            for name, (weeks, words) in STEPS.items()
            if name != "notify"
        },
        compact=True,
    )
    field_order = ("network", "title", "week", "items", "reasons", "periods")

    def clean_week(self) -> Any:
        return week_of(self.cleaned_data["week"])

    def check_together(self, data: dict[str, Any]) -> None:
        if not {"network", "week", "items", "periods"} <= set(data):
            return
        network, week, periods = Network.objects.get(pk=data["network"]), data["week"], data["periods"]
        friday = week + timedelta(6)
        if friday < london_date(self.at):
            self.add_error("week", "That week has passed.")
        for number, item in enumerate(data["items"], 1):
            if london_date(item["starts"]) > friday or london_date(item["ends"]) < week:
                self.add_error(None, f"Restriction {number} is not in the week from {show_date(week)}.")
        passed = [name for name in self.group("periods").parts if milestone(network, week, name) <= self.at]
        if lacking := [STEPS[name][1].lower() for name in passed if name not in periods]:
            self.add_error("periods", f"These milestones have passed, so set a period for each: {'; '.join(lacking)}.")
        elif extra := [f"TW-{STEPS[name][0]}" for name in periods if name not in passed]:
            self.add_error("periods", f"{', '.join(extra)} can still be met, so leave that empty.")
        elif "publish" in periods and periods["publish"] <= periods["confirm"]:
            self.add_error(
                "periods", "Both run from the decision, so publishing needs longer than accepting or disputing."
            )


def saved(step: Step) -> None:
    step.case.periods = step.case.content["periods"]
    impact.queue(step)


def items(content: dict[str, Any]) -> list[Row]:
    return [Row(f"Restriction {k}", restrictions.in_words(item)) for k, item in enumerate(content["items"], 1)]


def describe(content: dict[str, Any]) -> list[Row]:
    periods = [
        f"{words}: {counted(content['periods'][name], 'working day')}"
        for name, (_, words) in STEPS.items()
        if name in content["periods"]
    ]
    return [
        Row("Timetable week", f"From {day(content['week'])}"),
        *items(content),
        Row("Periods set by the manager", "\n".join(periods)),
    ]
