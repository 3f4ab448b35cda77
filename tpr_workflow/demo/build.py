"""Fills an empty database with the demo, whole or not at all."""

import sys

from django.db import transaction

from consultations.engine.sweep import sweep
from foundation.waking import waking_once
from participants.models import Network, User
from rulebook import timetables
from tpr_workflow.demo import engineering, people, rule_changes, timetable, tovrs, tpr_changes, western, western_tovrs
from tpr_workflow.demo.history import History, catch_up


def ensure(password: str) -> list[str]:
    """Builds the demo unless it is there already, and returns the sign-ins."""
    if not User.objects.exists():
        print("Building the demo...", file=sys.stderr)
        build(password)
    return people.sign_ins(password)


@waking_once(at_the_end=False)
@transaction.atomic
def build(password: str) -> None:
    people.create(password)
    history = History()
    slots = timetable.working_timetable(history.ahead(-90), history.ahead(365))
    timetables.load(Network.objects.get(code="ccos"), slots)
    with history.at(60):
        western.install(history.ahead(-90), history.ahead(engineering.PSN_DAYS_AHEAD + 30))
    western.save_stock()
    # Whatever changes the rules or the timetable comes first, so that the other cases need checking only once.
    engineering.build_settled(history)
    rule_changes.build_decided(history)
    tpr_changes.build_decided(history)
    western_tovrs.build_answered(history)
    sweep()
    western_tovrs.build_unanswered(history)
    rule_changes.build_undecided(history)
    engineering.build(history)
    tpr_changes.build_undecided(history)
    tovrs.build(history)
    people.add_administrator("GW")
    sweep()
    catch_up()
