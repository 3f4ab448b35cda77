"""Gives a timetable train's page its requests. The page is `rulebook`'s, which cannot import `proposals`."""

from django import template

from participants.models import User
from planning.graph.axis import name_of
from planning.trains.schedule import show_time
from proposals.models.slots import TrainChange
from proposals.train_history import Touch, touches
from rulebook import timetables
from rulebook.rules import rules_in_force
from rulebook.timetables.finding import TimetableTrain

register = template.Library()


@register.simple_tag
def requests_for(train: TimetableTrain, user: User) -> list[Touch]:
    return touches(train.network, train.slot.uid, user.organisation)


@register.filter
def journey(train: TrainChange) -> str:
    """Such as "08:00 Paddington to 08:30 Abbey Wood"."""
    rules = timetables.with_place_names(rules_in_force())
    start = f"{show_time(train.departs)} {name_of(train.origin, rules)}"
    end = f"{show_time(train.arrives)} {name_of(train.destination, rules)}"
    return f"{start} to {end}"
