"""What every action's form shares."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.datastructures import MultiValueDict

from consultations.forms.fields import Files
from consultations.forms.guided import GuidedForm
from consultations.forms.nested import Group, Nested, PartError, Rows
from consultations.models import Case, Event
from participants.models import Organisation
from planning.dates.working_days import london_date


class ActionForm(GuidedForm):
    """`known_case` is None only while a case is being made."""

    intro = ""
    button = ""
    # What the action did, where the events that it records would not say.
    confirmation = ""
    # Drawn under the intro, to offer another way of doing the same.
    offer_template = ""
    # The API takes the starting value for a field that is left out.
    partial = False

    version = forms.IntegerField(
        required=False,
        widget=forms.HiddenInput,
        help_text="The version that you read. The action is refused if the case has been revised since.",
    )

    def __init__(
        self,
        data: Mapping[str, Any] | None,
        files: Any,
        *,
        case: Case | None,
        organisation: Organisation,
        at: datetime,
    ) -> None:
        super().__init__(data, files or MultiValueDict(), label_suffix="")
        self.is_bound = data is not None
        self.known_case = case
        self.organisation = organisation
        self.at = at
        self.prepare()
        self.initial = {"version": case.version if case else None, **self.starting_values()}
        for name, field in self.fields.items():
            if isinstance(field, Nested):
                field.attach(self, name)

    @property
    def case(self) -> Case:
        assert self.known_case is not None
        return self.known_case

    @classmethod
    def consequence_of(cls, event: Event) -> str:
        """What an event of this action changed outside the case, for whoever took it."""
        return ""

    def prepare(self) -> None:
        """Fits the fields to the case."""

    def starting_values(self) -> dict[str, Any]:
        return {}

    def start_from(self, query: Mapping[str, str]) -> None:
        """Fills in an empty page from the link that led to it."""

    def offer(self, name: str, choices: Any) -> None:
        """Sets a field's choices."""
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    def rows(self, name: str) -> Rows:
        field = self.fields[name]
        assert isinstance(field, Rows)
        return field

    def group(self, name: str) -> Group:
        field = self.fields[name]
        assert isinstance(field, Group)
        return field

    def omit(self, name: str) -> None:
        """Leaves a field off the page, and ignores it in the API, where it does not apply to this case."""
        del self.fields[name]

    def need_not_past(self, name: str) -> None:
        if (day := self.cleaned_data.get(name)) and day < london_date(self.at):
            self.add_error(name, "That date has passed.")

    def need_future(self, name: str) -> None:
        """Refuses a date whose working day has already ended."""
        day = self.cleaned_data.get(name)
        if day and self.case.network.calendar.close(day) <= self.at:
            self.add_error(name, "That date has passed.")

    def show_unchecked(self) -> None:
        """For giving back what was typed when the action itself was refused, and the case may not suit the form."""
        # Cleaning a form that is not bound checks nothing, and leaves it with an empty list of errors.
        was_bound = self.is_bound
        self.is_bound = False
        self.full_clean()
        self.is_bound = was_bound

    def preview(self) -> None:
        """Works out what the page shows beside the fields, without asking for what is yet to be filled in."""
        self.show_unchecked()

    def file_fields(self) -> list[str]:
        return [name for name, field in self.fields.items() if isinstance(field, Files)]

    def read_files(self) -> None:
        for name in self.file_fields():
            with suppress(ValidationError):
                self.fields[name].clean(self[name].data)

    def clean(self) -> dict[str, Any]:
        return self.cleaned_data

    def clean_version(self) -> None:
        version_read = self.cleaned_data["version"]
        if self.known_case and version_read not in (None, self.case.version):
            raise ValidationError(
                "The case was revised while you were writing. Read the new version, then send this again."
            )


@dataclass(frozen=True)
class Problem:
    """One error, with its field as the API names it, as the page labels it, and as the page's anchor."""

    field: str
    label: str
    anchor: str
    message: str

    @property
    def summary(self) -> str:
        separator = " " if self.label.endswith("?") else ": "
        return f"{self.label}{separator}{self.message}"


def problems_of(form: forms.Form) -> Iterator[Problem]:
    errors = form.errors.as_data()
    for name in [name for name in (NON_FIELD_ERRORS, *form.fields) if name in errors]:
        for error in errors[name]:
            label = str(form.fields[name].label or "") if name in form.fields else ""
            field = name
            anchor = f"field-{name}"
            if isinstance(error, PartError):
                path = [step for step in error.path if step != NON_FIELD_ERRORS]
                field += "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
                anchor = "-".join([anchor, *map(str, path)])
                label = error.where
            for message in error.messages:
                yield Problem(field=field, label=label, anchor=anchor, message=message)
