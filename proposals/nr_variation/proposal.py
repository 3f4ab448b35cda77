"""The restrictions of use proposed for one timetable week."""

from datetime import date, timedelta
from typing import Any

from consultations.forms.conditions import NoLaterThan
from consultations.forms.fields import Count, Day
from consultations.forms.nested import Group, Rows
from consultations.forms.proposal import ProposalForm
from consultations.record.step import Step
from consultations.record.visibility import networks_run_by
from consultations.record.wording import Row
from participants.models import Network
from planning.dates.milestones import week_of
from planning.dates.working_days import london_date
from planning.phrases import counted, show_date
from proposals import restrictions
from proposals.impact import jobs as impact
from proposals.models import NetworkRailVariation
from proposals.nr_variation.restricting import why_not_in_week
from proposals.nr_variation.snapshot import VariationSnapshot
from proposals.nr_variation.weeks import STEPS, milestone
from proposals.register.fitting import fit_restrictions


class VariationForm(ProposalForm):
    is_for_managers = True
    intro = "Each step is due at its milestone, from TW-30 to TW-12. With less notice, you set the periods."
    needed = ProposalForm.needed | {"items": "Give at least one restriction."}

    week = Day("Timetable week", "Any day in it. A week runs from Saturday to Friday.")
    items = Rows("Restrictions of use", restrictions.RestrictionRow, "restriction")
    periods = Group(
        "Periods, at short notice",
        "Working days, for each step whose milestone has passed. Under 12 weeks, that is every step (3.3.1).",
        {
            name: Count(f"{step.label} (TW-{step.weeks_before})", min_value=1, max_value=100, required=False)
            for name, step in STEPS.items()
            if name != "notify"
        },
        compact=True,
    )
    field_order = ("network", "title", "week", "items", "reasons", "periods")
    sometimes_needed = ("periods",)

    def prepare(self) -> None:
        super().prepare()
        periods = self.group("periods")
        last_days = {name: self._last_day_past_its_milestone(name) for name in periods.parts}
        periods.shown_for = {name: NoLaterThan("week", last_day) for name, last_day in last_days.items()}
        periods.sometimes_needed = tuple(periods.parts)
        self.shown_for = {"periods": NoLaterThan("week", max(last_days.values()))}

    def _last_day_past_its_milestone(self, step: str) -> date:
        """The Friday of the last week whose milestone has passed, on any network that the user can choose."""
        this_week = week_of(london_date(self.at))
        last_week = this_week
        for network in networks_run_by(self.organisation):
            ahead = this_week - london_date(milestone(network, this_week, step))
            week = this_week + timedelta(weeks=ahead.days // 7 + 1)
            while milestone(network, week, step) > self.at:
                week -= timedelta(weeks=1)
            last_week = max(last_week, week)
        return last_week + timedelta(days=6)

    def clean_week(self) -> date:
        return week_of(self.cleaned_data["week"])

    def fit_to_places(self) -> None:
        rows = self.rows("items").sound()
        fit_restrictions(self, {f"Restriction {number}": restrictions.Item.given_as(rows[number]) for number in rows})

    def check_together(self, data: dict[str, Any]) -> None:
        if not self.is_sound("week"):
            return
        week = data["week"]
        friday = week + timedelta(days=6)
        if friday < london_date(self.at):
            self.add_error("week", "That week has passed.")
        for number, item in self.rows("items").sound("starts", "ends").items():
            if why := why_not_in_week(number, london_date(item["starts"]), london_date(item["ends"]), week):
                self.add_error(None, why)
        if self.is_sound("network"):
            self._check_periods(Network.objects.get(pk=data["network"]), week)

    def _check_periods(self, network: Network, week: date) -> None:
        group = self.group("periods")
        periods = group.sound()
        passed = [name for name in group.parts if milestone(network, week, name) <= self.at]
        given = {*periods, *group.unsound()}
        if lacking := [STEPS[name].label.lower() for name in passed if name not in given]:
            self.add_error("periods", f"These milestones have passed, so set a period for each: {'; '.join(lacking)}.")
        if extra := [f"TW-{STEPS[name].weeks_before}" for name in periods if name not in passed]:
            self.add_error("periods", f"{', '.join(extra)} can still be met, so leave that empty.")
        if {"publish", "confirm"} <= set(periods) and periods["publish"] <= periods["confirm"]:
            self.add_error(
                "periods", "Both run from the decision, so publishing needs longer than accepting or disputing."
            )


def saved(step: Step) -> None:
    step.case.periods = NetworkRailVariation.of(step.case).periods()
    impact.queue(step)


def items(content: dict[str, Any]) -> list[Row]:
    listed = VariationSnapshot.read(content).restrictions
    return [Row(f"Restriction {number}", item.in_words()) for number, item in enumerate(listed, 1)]


def describe(content: dict[str, Any]) -> list[Row]:
    snapshot = VariationSnapshot.read(content)
    periods = [
        f"{step.label}: {counted(snapshot.periods[clock], 'working day')}"
        for clock, step in STEPS.items()
        if clock in snapshot.periods
    ]
    return [
        Row("Timetable week", f"From {show_date(snapshot.week)}"),
        *items(content),
        Row("Periods set by the manager", "\n".join(periods)),
    ]
