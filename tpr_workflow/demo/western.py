"""Puts the made-up Western SRTs and timetable into Network Rail's network."""

from datetime import date

from participants.models import Network
from rulebook import editions, timetables
from tpr_workflow.demo import western_srts, western_timetable
from tpr_workflow.demo.people import planner


def install(first: date, last: date) -> None:
    """The trains run between these dates, and the SRTs hold from the first."""
    network = Network.objects.get(code="nr")
    editions.publish(network, title=western_srts.TITLE, starts=first, values=western_srts.srts(), by=planner("NR"))
    timetables.load(network, western_timetable.working_timetable(first, last))
