from datetime import date, timedelta
from typing import Any

from consultations.forms.base import ActionForm
from consultations.forms.conditions import When
from consultations.forms.fields import Choice, Day, Files, Text, YesNo
from consultations.forms.guided import Needed
from consultations.forms.proposal import ProposalForm
from planning.phrases import counted, show_date
from proposals.capacity_study.scales import CATEGORIES, CATEGORY_WORDS, SEVERITIES
from proposals.models import CapacityStudy


class StudyForm(ProposalForm):
    needed = ProposalForm.needed | {"remit": "Say what is to be studied."}

    remit = Text(
        "Remit",
        "The access concerned, priority paths, timing loads and the output wanted (7.1.5).",
        rows=5,
        required=False,
    )
    severity = Choice("Severity (7.2)", SEVERITIES)
    category = Choice("Category (7.3)", CATEGORY_WORDS)
    field_order = ("network", "title", "remit")


class ReasonsForm(ActionForm):
    reasons = Text("Reasons", rows=3)


class NoteForm(ActionForm):
    comments = Text("Comments", rows=3, required=False)


class ChallengeForm(ReasonsForm):
    severity = Choice("Severity that you propose", SEVERITIES)
    field_order = ("severity",)

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("severity") == CapacityStudy.of(self.case).severity:
            self.add_error("severity", "That is its severity already.")
        return self.cleaned_data


class AgreementForm(ActionForm):
    agree = YesNo("Do you agree?")
    reasons = Text("Reasons", "Needed if you do not.", rows=3, required=False)
    needed_when = {"reasons": Needed(When("agree", False), "Give your reasons.")}


class QuoteForm(ActionForm):
    intro = "Quoting agrees the severity as it stands. The operator agrees the dates by taking up the quote."
    button = "Send the quote"
    category = Choice("Category (7.3)", CATEGORY_WORDS)
    terms = Text("Cost and resources", rows=3)
    starts = Day("Start date")
    delivery = Day("Delivery date")

    def starting_values(self) -> dict[str, Any]:
        return {"category": CapacityStudy.of(self.case).category_asked}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.is_sound("category", "starts", "delivery"):
            weeks = CATEGORIES[data["category"]].least_weeks
            if data["delivery"] < (earliest := data["starts"] + timedelta(weeks=weeks)):
                self.add_error(
                    "delivery",
                    f"That category takes at least {counted(weeks, 'week')}, to {show_date(earliest)} (7.3).",
                )
        self.need_not_past("starts")
        return data


class ExtensionForm(ReasonsForm):
    intro = "The delivery date moves only when the other party agrees (7.1.3)."
    delivery = Day("New delivery date")
    field_order = ("delivery",)

    def clean(self) -> dict[str, Any]:
        self.need_future("delivery")
        agreed = CapacityStudy.of(self.case).agreed_delivery
        if (self.cleaned_data.get("delivery") or date.max) <= agreed:
            self.add_error("delivery", f"It must be after the agreed date, {show_date(agreed)}.")
        return self.cleaned_data


class ReportForm(ActionForm):
    button = "Deliver the report"
    summary = Text("Findings", rows=5)
    evidence = Files("The report and its documents")
