"""Each form checks one change and makes it, for the pages and the API alike."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from accounts import mail
from consultations.feed import targets
from consultations.forms.fields import Choice, Choices, Dropdown, Text, YesNo
from consultations.forms.guided import GuidedForm
from consultations.forms.route_picker import RoutePicker
from consultations.models import Webhook
from consultations.record import wording
from consultations.refusals import Invalid
from participants import access
from participants.models import LONGEST_ADDRESS, Organisation, Role, Route, Token, User
from planning.errors import InputError

MOST_WEBHOOKS = 10
_ROLES = {
    "viewer": "Viewer: reads the organisation's cases",
    "planner": "Planner: also proposes, responds and appeals, and gets the mail",
    "decision_maker": "Decision maker: for a manager, also decides",
    "administrator": "Administrator: also manages people, routes, tokens and webhooks",
}


def role_name(user: User) -> str:
    return Role(user.role).name.lower()


class SettingForm(GuidedForm):
    def __init__(
        self,
        by: User,
        data: Mapping[str, Any] | None,
        subject: User | None = None,
        organisation: Organisation | None = None,
    ) -> None:
        """It is about the user and their own organisation, unless it is given another."""
        self.by = by
        self.subject = subject or by
        self.given_organisation = organisation
        self.employer = organisation or by.organisation
        super().__init__(data, label_suffix="", initial=self.now())
        self.prepare()

    def now(self) -> dict[str, Any]:
        """The values as they stand."""
        return {}

    def prepare(self) -> None:
        """Fits the fields to the user."""

    def apply(self) -> Any:
        if not self.is_valid():
            raise Invalid(self)
        with transaction.atomic():
            return self.save(self.cleaned_data)

    def save(self, data: dict[str, Any]) -> Any:
        raise NotImplementedError


class ProfileForm(SettingForm):
    name = Text("Your name", required=False, max_length=120)
    mail = Choice(
        "Routine updates",
        {"immediate": "Mail me each one at once", "digest": "Mail me one digest a day, at 08:00"},
        "Such as comments, responses and finished checks. Formal notices and reminders always come at once.",
    )

    def now(self) -> dict[str, Any]:
        return {"name": self.by.name, "mail": "digest" if self.by.wants_digest else "immediate"}

    def save(self, data: dict[str, Any]) -> User:
        self.by.name = data["name"]
        self.by.wants_digest = data["mail"] == "digest"
        self.by.save(update_fields=["name", "wants_digest"])
        return self.by


class TokenForm(SettingForm):
    name = Text("What is the token for?", "It can do all that you can, until it is revoked.", max_length=80)

    def save(self, data: dict[str, Any]) -> str:
        access.tell_if_site_administrator(self.employer, f"An API token was made for {self.by.email}.", self.by)
        return Token.issue(self.by, data["name"])


class InviteForm(SettingForm):
    email = forms.EmailField(label="Email address", max_length=254)
    name = Text("Name", required=False, max_length=120)
    role = Choice("Role", _ROLES)
    organisation = Dropdown("Organisation", required=False)

    def now(self) -> dict[str, Any]:
        return {"role": "planner", "organisation": self.employer.pk}

    def prepare(self) -> None:
        may_choose = self.by.is_superuser and self.given_organisation is None
        offered = Organisation.objects.all() if may_choose else [self.employer]
        choices = [(organisation.code, organisation.name) for organisation in offered]
        self.fields["organisation"].choices = choices  # type: ignore[attr-defined]
        if not may_choose:
            self.fields["organisation"].widget = forms.HiddenInput()

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"].lower()
        if len(email) > LONGEST_ADDRESS:
            raise ValidationError(f"In lower case it is over the limit of {LONGEST_ADDRESS} characters.")
        return email

    def save(self, data: dict[str, Any]) -> tuple[User, str]:
        organisation = Organisation.objects.get(pk=data["organisation"] or self.employer.pk)
        role = Role[data["role"].upper()]
        access.tell(organisation, [access.joins(data["email"], role)], self.by)
        try:
            user = User.objects.create_user(data["email"], organisation=organisation, name=data["name"], role=role)
        except IntegrityError:
            self.add_error("email", "There is an account with that address already.")
            raise Invalid(self) from None
        return user, mail.send_password_link(user, invited_by=self.by)


class PersonForm(SettingForm):
    name = Text("Name", required=False, max_length=120)
    role = Choice("Role", _ROLES)
    is_active = YesNo(
        "Do they still work here?",
        "A leaver cannot sign in and gets no mail, and their links, tokens and calendar end. Their history stays.",
    )

    def now(self) -> dict[str, Any]:
        return {"name": self.subject.name, "role": role_name(self.subject), "is_active": self.subject.is_active}

    def clean(self) -> dict[str, Any]:
        if self.subject != self.by:
            return self.cleaned_data
        for name in ("role", "is_active"):
            if self.cleaned_data.get(name, self.initial[name]) != self.initial[name]:
                self.add_error(name, "Another administrator must change this for you, so that one always remains.")
        return self.cleaned_data

    def save(self, data: dict[str, Any]) -> User:
        user = self.subject
        user.name = data["name"]
        user.role = Role[data["role"].upper()]
        user.is_active = data["is_active"]
        access.tell_of_person(user, self.by)
        user.save()
        return user


class OrganisationForm(SettingForm):
    is_told_of_changes = True

    notice_address = forms.EmailField(
        label="Notice address",
        help_text="A shared mailbox that gets every formal notice.",
        required=False,
        max_length=254,
    )
    routes = RoutePicker(
        "Routes of interest",
        help_text="The organisation is suggested as a consultee for changes on these.",
        required=False,
    )

    def now(self) -> dict[str, Any]:
        routes = [route.code for route in self.employer.routes.all()]
        return {"notice_address": self.employer.notice_address, "routes": routes}

    def save(self, data: dict[str, Any]) -> Organisation:
        organisation = self.employer
        if self.is_told_of_changes:
            access.tell(organisation, access.new_notice_address(organisation, data["notice_address"]), self.by)
        organisation.notice_address = data["notice_address"]
        organisation.save(update_fields=["notice_address"])
        organisation.routes.set(Route.objects.filter(code__in=data["routes"]))
        return organisation


def name_is_taken(name: str, but_for: str = "") -> bool:
    return Organisation.objects.filter(name__iexact=name).exclude(pk=but_for).exists()


class NamedOrganisationForm(OrganisationForm):
    """For a site administrator."""

    name = Text("Organisation's name", max_length=120)
    field_order: tuple[str, ...] = ("name",)

    def now(self) -> dict[str, Any]:
        return super().now() | {"name": self.employer.name}

    def clean_name(self) -> str:
        if name_is_taken(self.cleaned_data["name"], but_for=self.employer.pk):
            raise ValidationError("Another organisation has that name.")
        return str(self.cleaned_data["name"])

    def save(self, data: dict[str, Any]) -> Organisation:
        self.employer.name = data["name"]
        self.employer.save(update_fields=["name"])
        return super().save(data)


class NewOrganisationForm(NamedOrganisationForm):
    code = Text("Code", "For an operator, the one that its schedules carry, such as GW. It cannot be changed later.")
    field_order = ("code", "name")
    is_told_of_changes = False

    def now(self) -> dict[str, Any]:
        return {}

    def prepare(self) -> None:
        self.employer = Organisation()

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"].upper()
        if not Organisation.is_code(code):
            raise ValidationError("Use 2 to 8 letters or digits, such as GW.")
        if held := Organisation.objects.filter(pk=code).first():
            raise ValidationError(f"{code} is the code of {held}.")
        return code

    def save(self, data: dict[str, Any]) -> Organisation:
        try:
            self.employer = Organisation.objects.create(code=data["code"], name=data["name"])
        except IntegrityError:
            self.add_error("code", "Someone has just added this organisation.")
            raise Invalid(self) from None
        return super().save(data)


class WebhookForm(SettingForm):
    url = Text("Address", "Such as https://example.org/hooks/tpr.", max_length=500)
    codes = Choices(
        "Only these events",
        lambda: [(code, code) for code in wording.codes()],
        "With none ticked, it gets them all.",
        required=False,
    )

    def clean_url(self) -> str:
        if self.by.organisation.webhooks.count() >= MOST_WEBHOOKS:
            raise ValidationError(f"An organisation can have {MOST_WEBHOOKS} webhooks. Remove one first.")
        try:
            targets.check(self.cleaned_data["url"])
        except InputError as error:
            raise ValidationError(list(error.problems)) from error
        return str(self.cleaned_data["url"])

    def save(self, data: dict[str, Any]) -> Webhook:
        change = f"A webhook was added, which sends your events to {urlsplit(data['url']).hostname}."
        access.tell_if_site_administrator(self.by.organisation, change, self.by)
        return Webhook.objects.create(organisation=self.by.organisation, **data)
