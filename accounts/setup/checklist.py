"""The steps from an empty installation to its first cases. Each state is worked out from what is there now."""

from dataclasses import dataclass
from enum import Enum

from django.conf import settings
from django.urls import reverse
from django.utils.functional import cached_property

from accounts.models import MailCheck
from accounts.organisations import operators, with_nobody_to_act
from accounts.setup import mail_check
from accounts.setup.coverage import coverage_of
from accounts.setup.figures import networks_set_by, what_is_still_assumed
from consultations.models import Case, Consultee, Mail
from consultations.record.visibility import networks_run_by
from consultations.refusals import OutOfRole
from participants.models import Network, Organisation, User
from planning.phrases import counted, show_date, show_instant
from rulebook.expiry import expiries
from rulebook.imports import queue
from rulebook.models import Import, Timetable

_NAMED_AT_MOST = 5
_SITE_ADMINISTRATOR = "A site administrator does this."


class Status(Enum):
    DONE = "Completed"
    TO_DO = "Not yet started"
    STARTED = "In progress"
    BLOCKED = "Cannot start yet"
    FAILED = "There is a problem"
    ENDS_SOON = "Ends soon"
    EXPIRED = "Expired"


@dataclass(frozen=True)
class State:
    status: Status
    hint: str


@dataclass(frozen=True)
class Step:
    """With `done_by`, this user cannot do it, and is told who can."""

    title: str
    state: State
    page: str
    done_by: str = ""

    @property
    def link(self) -> str:
        return "" if self.done_by or self.state.status is Status.BLOCKED else self.page

    @property
    def is_done(self) -> bool:
        return self.state.status in (Status.DONE, Status.ENDS_SOON)


def network_to_set_up(user: User) -> Network | None:
    """For an administrator of a manager, its own network. A site administrator always has one."""
    if not user.is_administrator:
        return None
    in_order = ("-follows_national_rules", "pk")
    own = user.organisation.networks_managed.order_by(*in_order).first()
    return own or (Network.objects.order_by(*in_order).first() if user.is_superuser else None)


def checklist_of(user: User) -> "Checklist":
    if network := network_to_set_up(user):
        return Checklist(user, network)
    raise OutOfRole("Setting up is for a site administrator, or an administrator of a network's manager.")


def checklist_for_home(user: User) -> "Checklist | None":
    """None in the demo, and once it is done or hidden. A timetable that expires later has a warning of its own."""
    network = None if user.hides_checklist or settings.DEMO else network_to_set_up(user)
    if network is None:
        return None
    checklist = Checklist(user, network)
    is_open = any(not step.is_done and step.state.status is not Status.EXPIRED for step in checklist.steps)
    return checklist if is_open else None


class Checklist:
    def __init__(self, user: User, network: Network) -> None:
        self.user = user
        self.network = network

    @cached_property
    def sections(self) -> dict[str, list[Step]]:
        site = "" if self.user.is_superuser else _SITE_ADMINISTRATOR
        planner = f"A planner at {self.network.manager} does this."
        manager = "" if self.network in queue.networks_of(self.user) else planner
        figures = reverse("network-figures", args=[self.network.pk])
        setter = "" if self.network in networks_set_by(self.user) else _SITE_ADMINISTRATOR
        consultation = reverse("new-case", args=["tpr_change"])
        return {
            "Mail and people": [
                Step("Send a test message", self._mail(), reverse("mail-check"), done_by=site),
                Step("Add the organisations", self._organisations(), reverse("organisations"), done_by=site),
                Step("Add their people", self._people(), reverse("people-sheet"), done_by=site),
            ],
            "The railway": [
                Step("Import the timetable", self._timetable(), reverse("imports"), done_by=manager),
                Step("Choose the operators' routes", self._interests(), reverse("suggestions"), done_by=site),
                Step("Check the rules", self._rules(), reverse("rules-coverage")),
                Step("Review the assumed figures", self._figures(), figures, done_by=setter),
            ],
            "The first cases": [
                Step("Consult on a change", self._consultation(), consultation, done_by=manager),
                Step("Receive a TOVR", self._tovr(), reverse("timetable")),
            ],
        }

    @property
    def steps(self) -> list[Step]:
        return [step for steps in self.sections.values() for step in steps]

    @property
    def progress(self) -> str:
        done = sum(step.is_done for step in self.steps)
        return f"{done} of {len(self.steps)} steps completed."

    @property
    def leads_home_page(self) -> bool:
        """Once there are cases, their deadlines come first."""
        networks = networks_run_by(self.user.organisation)
        has_cases = Case.objects.filter(network__in=networks).exclude(submitted_at=None).exists()
        return not (has_cases or self.user.organisation.consultations.exists())

    @cached_property
    def _operators(self) -> list[Organisation]:
        return list(operators())

    @cached_property
    def _imported(self) -> Timetable | None:
        return Timetable.objects.filter(network=self.network).exclude(complete_to=None).first()

    def _mail(self) -> State:
        if not settings.EMAIL_HOST and self.network.kept_mail_is_notice:
            return State(Status.DONE, "There is no mail server, and mail kept in the app counts as notice.")
        if not settings.EMAIL_HOST:
            return State(Status.TO_DO, "No mail server is set, so nobody is sent a notice or an invitation.")
        if Mail.objects.filter(state=Mail.State.PENDING).exclude(last_error="").exists():
            return State(Status.FAILED, "Some mail could not be sent, and is waiting to be tried again.")
        check = MailCheck.objects.last()
        if check and not mail_check.is_current(check):
            return State(Status.TO_DO, "The mail settings have changed since the last test.")
        if check and check.worked:
            return State(Status.DONE, f"The server accepted a test on {show_instant(check.tried_at)}.")
        if check:
            return State(Status.FAILED, check.get_outcome_display())
        if Mail.objects.filter(state=Mail.State.SENT).exists():
            return State(Status.DONE, "The server has accepted mail from here.")
        return State(Status.TO_DO, "Notices and invitations go by email, so try that first.")

    def _organisations(self) -> State:
        if not self._operators:
            return State(Status.TO_DO, "Add the operators by form or from a sheet, or let the timetable suggest them.")
        return State(Status.DONE, f"{counted(len(self._operators), 'operator')}: {_codes(self._operators)}.")

    def _people(self) -> State:
        if not self._operators:
            return State(Status.TO_DO, "One sheet can load organisations and their people together.")
        unstaffed = list(with_nobody_to_act(operators()))
        if not unstaffed:
            return State(Status.DONE, "Every operator has someone who can respond.")
        status = Status.STARTED if len(unstaffed) < len(self._operators) else Status.TO_DO
        return State(status, f"Nobody can respond yet for {_codes(unstaffed)}.")

    def _timetable(self) -> State:
        last_import = Import.objects.filter(network=self.network).defer("cases").last()
        if last_import and last_import.is_unfinished:
            return State(Status.STARTED, f"{last_import.name} is being imported.")
        for expiry in expiries():
            if expiry.network == self.network:
                status = Status.EXPIRED if expiry.has_passed else Status.ENDS_SOON
                return State(status, f"{expiry.headline} {expiry.consequence}")
        if self._imported and self._imported.complete_to:
            return State(Status.DONE, f"It runs until {show_date(self._imported.complete_to)}.")
        if last_import and last_import.state != Import.State.DONE:
            return State(Status.FAILED, f"{last_import.name} could not be imported.")
        return State(Status.TO_DO, "CIF, the SCHEDULE feed or a spreadsheet. Every request is checked against it.")

    def _interests(self) -> State:
        without = list(operators().filter(routes=None))
        if self._operators and not without:
            routes = self.network.routes.all()
            watched = f"{routes.exclude(interested=None).count()} of the {counted(routes.count(), 'route')}"
            return State(Status.DONE, f"Someone is interested in {watched}. The timetable may suggest more.")
        if not self._imported:
            return State(Status.BLOCKED, "The timetable suggests who is consulted on each route. Import it first.")
        if len(without) < len(self._operators):
            return State(Status.STARTED, f"No route is of interest yet to {_codes(without)}.")
        return State(Status.TO_DO, "The timetable suggests the operators, and who is consulted on each route.")

    def _rules(self) -> State:
        coverage = coverage_of(self.network)
        if not coverage.routes_with_geography:
            return State(Status.TO_DO, "No route of this network has rules yet.")
        status = Status.DONE if coverage.can_check_running_times else Status.STARTED
        routes = counted(coverage.routes_with_geography, "route")
        return State(status, f"Trains are checked on {routes}. {coverage.running_times}")

    def _figures(self) -> State:
        if not self.network.figures_reviewed_at:
            hint = "The published rules leave some periods and settings open. See what is used for them."
            return State(Status.TO_DO, hint)
        left = what_is_still_assumed(self.network)
        return State(Status.DONE, f"Reviewed on {show_instant(self.network.figures_reviewed_at)}. {left}")

    def _consultation(self) -> State:
        if Consultee.objects.filter(case__network=self.network).exists():
            return State(Status.DONE, "A notice has gone to those affected.")
        if not self._operators:
            return State(Status.BLOCKED, "There is no operator to consult yet.")
        return State(Status.TO_DO, "Propose a change to the Rules, then notify those affected.")

    def _tovr(self) -> State:
        if Case.objects.filter(network=self.network, kind="tovr").exclude(submitted_at=None).exists():
            return State(Status.DONE, "An operator has made a request.")
        if not (self._operators and self._imported):
            return State(Status.BLOCKED, "It needs an operator and a timetable.")
        return State(Status.TO_DO, "An operator's planner opens a train in the timetable, and amends or copies it.")


def _codes(organisations: list[Organisation]) -> str:
    codes = sorted(organisation.code for organisation in organisations)
    named = ", ".join(codes[:_NAMED_AT_MOST])
    return f"{named} and {len(codes) - _NAMED_AT_MOST} more" if len(codes) > _NAMED_AT_MOST else named
