"""Makes the changes that a sheet asks for, and writes the sheet of what is there now."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from django.db import IntegrityError, transaction

from accounts import mail, people
from accounts.sheet.reading import LAYOUT, OrganisationEntry, PersonEntry, Plan, read_sheet
from foundation.waking import waking_once
from participants import access
from participants.models import Organisation, Role, Route, User
from planning.errors import InputError
from planning.phrases import counted


class PreviewOutdated(Exception):
    """The sheet would now do something other than what was shown."""


@dataclass(frozen=True)
class Loaded:
    """With no mail server, `links` holds each new person's invitation, by address."""

    plan: Plan
    links: dict[str, str]

    @property
    def summary(self) -> str:
        added = sum(entry.held is None for entry in self.plan.organisations)
        invited = sum(entry.held is None for entry in self.plan.people)
        changed = len(self.plan.organisations) - added + len(self.plan.people) - invited
        made = f"{counted(added, 'organisation')} added, {counted(invited, 'invitation')} made"
        return f"The sheet is loaded: {made}, and {counted(changed, 'existing record')} changed."


def load(content: bytes, by: User, previewed: str) -> Loaded:
    """All of it or nothing. `previewed` is the digest of the plan that the user saw."""
    plan = read_sheet(content, by)
    if plan.digest != previewed:
        raise PreviewOutdated
    links = {}
    try:
        with waking_once(), transaction.atomic():
            for organisation in plan.organisations:
                _store_organisation(organisation, by)
            _tell_of_people(plan, by)
            for person in plan.people:
                if person.held:
                    _change(person)
                elif link := _invite(person, by):
                    links[person.email] = link
    except IntegrityError as error:
        raise InputError("Someone added one of these while the sheet was loading. Upload it again.") from error
    return Loaded(plan, links)


def _tell_of_people(plan: Plan, by: User) -> None:
    changes = defaultdict(list)
    for person in plan.people:
        if person.held is None:
            changes[person.organisation].append(access.joins(person.email, person.role or Role.PLANNER))
        elif person.role and person.role != person.held.role and by.is_superuser:
            changes[person.organisation].append(access.new_role(person.email, person.role))
    for organisation in Organisation.objects.all():
        access.tell(organisation, changes[organisation.pk], by)


def _store_organisation(entry: OrganisationEntry, by: User) -> None:
    if entry.held and entry.notice_address:
        access.tell(entry.held, access.new_notice_address(entry.held, entry.notice_address), by)
    organisation = entry.held or Organisation(code=entry.code)
    organisation.name = entry.name or organisation.name
    organisation.notice_address = entry.notice_address or organisation.notice_address
    organisation.save(force_insert=entry.held is None)
    organisation.routes.add(*Route.objects.filter(code__in=entry.new_routes))


def _change(entry: PersonEntry) -> None:
    given = {"name": entry.name, "role": entry.role}
    User.objects.filter(email=entry.email).update(**{name: value for name, value in given.items() if value})


def _invite(entry: PersonEntry, by: User) -> str:
    user = User.objects.create_user(
        entry.email,
        organisation_id=entry.organisation,
        name=entry.name,
        role=entry.role or Role.PLANNER,
    )
    return mail.send_password_link(user, invited_by=by)


def template_rows(admin: User) -> Iterator[list[str]]:
    """The heading, then each organisation that this administrator may load, with its people under it."""
    yield list(LAYOUT.headings)
    organisations = Organisation.objects.all() if admin.is_superuser else [admin.organisation]
    for organisation in organisations:
        routes = " ".join(route.code for route in organisation.routes.all())
        yield [organisation.code, organisation.name, organisation.notice_address, routes, "", "", ""]
        users = organisation.users.all() if admin.is_superuser else people.managed_by(admin)
        for user in users.filter(is_active=True):
            yield [organisation.code, "", "", "", user.email, user.name, Role(user.role).label]
