"""Puts the made-up Western SRTs and timetable into Network Rail's network, and saves the operators' stock."""

from datetime import date

from participants.models import Network
from proposals.models import StockProfile
from rulebook import editions, timetables
from tpr_workflow.demo import western_services, western_srts, western_timetable
from tpr_workflow.demo.people import planner


def install(first: date, last: date) -> None:
    """The trains run between these dates, and the SRTs hold from the first."""
    network = Network.objects.get(code="nr")
    editions.publish(network, title=western_srts.TITLE, starts=first, values=western_srts.srts(), by=planner("NR"))
    timetables.load(network, western_timetable.working_timetable(first, last))


def save_stock() -> None:
    """Gives each operator a profile of the stock that it runs in the timetable."""
    for operator, stock in dict.fromkeys((service.operator, service.stock) for service in western_services.SERVICES):
        StockProfile.objects.create(
            organisation_id=operator, name=stock.name, timing_load=stock.timing_load, **stock.details
        )
