"""What every page may say about the installation."""

from functools import partial
from typing import Any

from django.conf import settings
from django.http import HttpRequest

from accounts.setup.checklist import checklist_for_home, network_to_set_up
from consultations.record.visibility import networks_run_by
from foundation import alarms
from participants.authentication import user_of
from rulebook.expiry import Expiry, expiries
from rulebook.rules import rules_in_force
from tpr_workflow.operations import status


def installation(request: HttpRequest) -> dict[str, Any]:
    return {
        "mail_is_kept": not settings.EMAIL_HOST,
        "is_demo": settings.DEMO,
        "places": _places,
        "max_request_mb": settings.MAX_REQUEST_MB,
        "sweep_has_stopped": status.sweep_has_stopped,
        "alarms": lambda: list(alarms.raised().values()),
        "runs_a_network": lambda: networks_run_by(user_of(request).organisation).exists(),
        "timetable_expiries": partial(_timetable_expiries, request),
        "network_to_set_up": lambda: network_to_set_up(user_of(request)),
        "checklist_for_home": lambda: checklist_for_home(user_of(request)),
    }


def _timetable_expiries(request: HttpRequest) -> list[tuple[Expiry, bool]]:
    """Each with whether this user could import a newer timetable."""
    user = user_of(request)
    return [(expiry, user.can_plan and user.organisation in expiry.network.managers) for expiry in expiries()]


def _places() -> list[str]:
    rules = rules_in_force()
    return sorted(rules.label(tiploc) for tiploc in rules.gazetteer.places)
