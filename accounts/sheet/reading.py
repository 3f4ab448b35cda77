"""Reads the sheet, and works out what it would make or change. Nothing here writes to the database."""

import hashlib
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from participants.models import Organisation, Role, Route, User
from planning.errors import MAX_PROBLEMS, InputError, quoted
from planning.formats.csv_export import unguarded
from planning.formats.tables import Layout, TableRow, read_rows

T = TypeVar("T")
MAX_ROWS = 2000
MAX_MB = 1
MAX_BYTES = MAX_MB * 1024 * 1024
_LONGEST_NAME = 120
_LONGEST_ADDRESS = 254
CODE = "Organisation code"
ORGANISATION_NAME = "Organisation name"
NOTICE_ADDRESS = "Notice address"
ROUTES = "Routes"
EMAIL = "Email"
NAME = "Name"
ROLE = "Role"
LAYOUT = Layout(
    {
        CODE: ("organisation", "organization", "organization code", "code", "operator", "operator code", "toc"),
        ORGANISATION_NAME: ("organization name", "operator name", "company"),
        NOTICE_ADDRESS: ("notice email", "shared mailbox"),
        ROUTES: ("route", "routes of interest"),
        EMAIL: ("email address",),
        NAME: ("full name", "person"),
        ROLE: (),
    },
    required=(CODE,),
    least=2,
)
_ROLES = {re.sub("[^a-z]", "", role.label): role for role in Role} | {"admin": Role.ADMINISTRATOR}


@dataclass
class OrganisationEntry:
    """What the sheet says of one organisation. An empty value leaves what is `held` as it is."""

    code: str
    held: Organisation | None
    name: str = ""
    notice_address: str = ""
    new_routes: set[str] = field(default_factory=set)

    @property
    def label(self) -> str:
        return f"{self.held or self.name} ({self.code})"

    @property
    def changes(self) -> list[str]:
        held = self.held or Organisation(name=self.name)
        changes = [] if self.held else ["Will be added."]
        if self.name and self.name != held.name:
            changes.append(f"Will be renamed {self.name}.")
        if self.notice_address and self.notice_address != held.notice_address.lower():
            instead = f", in place of {held.notice_address}" if held.notice_address else ""
            changes.append(f"Notices will go to {self.notice_address}{instead}.")
        if self.new_routes:
            changes.append(f"New routes of interest: {', '.join(sorted(self.new_routes))}.")
        return changes


@dataclass
class PersonEntry:
    email: str
    held: User | None
    organisation: str
    name: str = ""
    role: Role | None = None

    @property
    def changes(self) -> list[str]:
        if self.held is None:
            return [f"Will be invited, with the role {(self.role or Role.PLANNER).label}."]
        changes = []
        if self.name and self.name != self.held.name:
            changes.append(f"Will be named {self.name}.")
        if self.role and self.role != self.held.role:
            changes.append(f"The role will change from {Role(self.held.role).label} to {self.role.label}.")
        return changes


@dataclass(frozen=True)
class Plan:
    """Only the entries that change something."""

    organisations: list[OrganisationEntry]
    people: list[PersonEntry]
    unchanged_organisations: int
    unchanged_people: int
    passed_over: list[str]

    @property
    def digest(self) -> str:
        """Tells whether what would be done is still what was previewed."""
        organisations = [(entry.label, entry.changes) for entry in self.organisations]
        people = [(entry.email, entry.organisation, entry.name, entry.changes) for entry in self.people]
        return hashlib.sha256(repr((organisations, people)).encode()).hexdigest()


def read_sheet(content: bytes, by: User) -> Plan:
    """Raises an InputError with every problem, each by its row and column."""
    if len(content) > MAX_BYTES:
        raise InputError(f"The file is over the limit of {MAX_MB} MB. Split it into smaller files.")
    reader = _Reader(by)
    rows = read_rows(content, LAYOUT, reader.problems, reader.passed_over)
    if len(rows) > MAX_ROWS:
        raise InputError(f"The file has {len(rows):,} rows, which is over the limit of {MAX_ROWS:,}. Split it.")
    if not rows:
        raise InputError("The file has no row under its heading.")
    return reader.plan(rows)


class _Reader:
    def __init__(self, by: User) -> None:
        self.by = by
        self.problems: list[str] = []
        self.passed_over: list[str] = []
        self.organisations: dict[str, OrganisationEntry] = {}
        self.people: dict[str, PersonEntry] = {}
        self.held_organisations = Organisation.objects.prefetch_related("routes").in_bulk()
        self.held_people = User.objects.in_bulk(field_name="email")
        self.routes = set(Route.objects.values_list("code", flat=True))
        self.code_by_name = {held.name.casefold(): code for code, held in self.held_organisations.items()}
        self.named_in_sheet: set[str] = set()
        # The first value given for an organisation or a person in each column, and its row.
        self.first_given: dict[tuple[str, str], tuple[object, str]] = {}

    def plan(self, rows: list[TableRow]) -> Plan:
        for row in rows:
            self._note_name(row)
        for row in rows:
            organisation = self._organisation(row)
            self._person(row, organisation)
        if len(self.problems) > MAX_PROBLEMS:
            more = len(self.problems) - MAX_PROBLEMS
            raise InputError(*self.problems[:MAX_PROBLEMS], f"There are {more:,} more problems.")
        if self.problems:
            raise InputError(*self.problems)
        organisations = [entry for entry in self.organisations.values() if entry.changes]
        people = [entry for entry in self.people.values() if entry.changes]
        return Plan(
            organisations=organisations,
            people=people,
            unchanged_organisations=len(self.organisations) - len(organisations),
            unchanged_people=len(self.people) - len(people),
            passed_over=self.passed_over,
        )

    def _note_name(self, row: TableRow) -> None:
        """So that any row can refer to an organisation that a later row names."""
        if CODE in row.cells and ORGANISATION_NAME in row.cells:
            code = _tidy(row.cells[CODE]).upper()
            self.named_in_sheet.add(code)
            self.code_by_name.setdefault(_tidy(row.cells[ORGANISATION_NAME]).casefold(), code)

    def _organisation(self, row: TableRow) -> OrganisationEntry | None:
        code = self._cell(row, CODE, self._code)
        name = self._cell(row, ORGANISATION_NAME, _name)
        notice_address = self._cell(row, NOTICE_ADDRESS, _address)
        routes = self._cell(row, ROUTES, self._routes) or set()
        if CODE not in row.cells:
            self._refuse(row, CODE, "it is empty. Give the code on every row.")
        if code is None:
            return None
        held = self.held_organisations.get(code)
        if code not in self.organisations and held is None and code not in self.named_in_sheet:
            self._refuse(row, ORGANISATION_NAME, f"there is no organisation {code} yet, so give its name.")
        entry = self.organisations.setdefault(code, OrganisationEntry(code, held))
        if name and self._agrees(row, ORGANISATION_NAME, code, name):
            entry.name = name
            if (owner := self.code_by_name.get(name.casefold(), code)) != code:
                self._refuse(row, ORGANISATION_NAME, f"{quoted(name)} is the name of {quoted(owner)}.")
            elif held and name != held.name and not self.by.is_superuser:
                self._refuse(row, ORGANISATION_NAME, "only a site administrator can rename an organisation.")
        if notice_address and self._agrees(row, NOTICE_ADDRESS, code, notice_address):
            entry.notice_address = notice_address
        held_routes = {route.code for route in held.routes.all()} if held else set()
        entry.new_routes |= routes - held_routes
        return entry

    def _person(self, row: TableRow, organisation: OrganisationEntry | None) -> None:
        email = self._cell(row, EMAIL, _address)
        name = self._cell(row, NAME, _name)
        role = self._cell(row, ROLE, _role)
        if EMAIL not in row.cells and (NAME in row.cells or ROLE in row.cells):
            advice = f"An organisation's name goes under {ORGANISATION_NAME}."
            self._refuse(row, EMAIL, f"it is empty, but the row has a person's name or role. {advice}")
        if email is None or organisation is None or not self._agrees(row, CODE, email, organisation.code):
            return
        held = self.held_people.get(email)
        if held and (why := self._why_out_of_reach(held, organisation)):
            self._refuse(row, EMAIL, why)
            return
        if held and not held.is_active:
            self.passed_over.append(f"{row.place}: {email} has left, and stays so. Their own page can undo that.")
            return
        entry = self.people.setdefault(email, PersonEntry(email, held, organisation.code))
        if name and self._agrees(row, NAME, email, name):
            entry.name = name
        if role and self._agrees(row, ROLE, email, role.label):
            entry.role = role
            if held == self.by and role != self.by.role:
                self._refuse(row, ROLE, "another administrator must change your role, so that one always remains.")

    def _why_out_of_reach(self, person: User, organisation: OrganisationEntry) -> str:
        is_elsewhere = person.organisation_id != organisation.code
        if self.by.is_superuser:
            return f"{person.email} is at {person.organisation_id}, and a sheet moves nobody." if is_elsewhere else ""
        if is_elsewhere or person.is_superuser:
            return "there is an account with that address already, and it is not yours to change."
        return ""

    def _code(self, text: str) -> str:
        """The code itself, or that of the organisation with this name."""
        code = text.upper()
        if code not in self.held_organisations and code not in self.named_in_sheet:
            code = self.code_by_name.get(text.casefold(), code)
        if not self.by.is_superuser and code != self.by.organisation_id:
            raise InputError(f"you can load only your own organisation, {self.by.organisation_id}.")
        if not Organisation.is_code(code):
            raise InputError(f"{quoted(text)} is not a code. Use 2 to 8 letters or digits, such as GW.")
        return code

    def _routes(self, text: str) -> set[str]:
        codes = set(re.split(r"[\s,;/|]+", text.upper())) - {""}
        if unknown := sorted(codes - self.routes):
            named = ", ".join(map(quoted, unknown[:10]))
            raise InputError(f"no line of route has the code {named}. Give codes alone, such as GW103 GW105.")
        return codes

    def _cell(self, row: TableRow, column: str, parse: Callable[[str], T]) -> T | None:
        """None if it is empty or is refused."""
        if column not in row.cells:
            return None
        try:
            return parse(_tidy(row.cells[column]))
        except InputError as error:
            self._refuse(row, column, str(error))
            return None

    def _agrees(self, row: TableRow, column: str, subject: str, value: str) -> bool:
        first, place = self.first_given.setdefault((subject, column), (value, row.place))
        if first != value:
            self._refuse(row, column, f"{subject} has {quoted(value)} here, but {quoted(first)} earlier ({place}).")
        return first == value

    def _refuse(self, row: TableRow, column: str, why: str) -> None:
        self.problems.append(f"{row.place}, {column}: {why}")


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(unguarded(text).split()))


def _name(text: str) -> str:
    if text.startswith("#"):
        raise InputError(f"{quoted(text)} is a spreadsheet error, and not a name.")
    if len(text) > _LONGEST_NAME or not text.isprintable():
        raise InputError(f"{quoted(text)} is not a name of up to {_LONGEST_NAME} ordinary characters.")
    return text


def _address(text: str) -> str:
    address = text.lower().removeprefix("mailto:")
    try:
        validate_email(address)
    except ValidationError:
        raise InputError(f"{quoted(text)} is not one email address.") from None
    if len(address) > _LONGEST_ADDRESS or not address.isprintable():
        raise InputError(f"{quoted(text)} is not an address of up to {_LONGEST_ADDRESS} ordinary characters.")
    return address


def _role(text: str) -> Role:
    if role := _ROLES.get(re.sub(r"[\s_-]", "", text.lower())):
        return role
    raise InputError(f"{quoted(text)} is not a role. Use one of: {', '.join(Role.labels)}.")
