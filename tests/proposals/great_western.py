"""Requests on Network Rail's network, among the real trains of Friday 20 March 2020."""

from dataclasses import replace
from datetime import date
from functools import cache

from participants.models import Network
from planning import packs
from planning.dates.running_dates import Dates
from planning.drafting.timing_a_train import shifted
from planning.formats.csv_export import write_schedules
from planning.formats.timetable_file import read_timetable
from rulebook import timetables
from tests.payloads import tovr
from tests.world import upload
from tpr_workflow.demo.timetable import DETAILS

FRIDAY = date(2020, 3, 20)
RULES = packs.load(["western", "heathrow"])


@cache
def slots(shared):
    return read_timetable([shared / "data/cif/great-western-2020-03.cif"], RULES, None).schedules


def on_friday(shared, headcode):
    return next(slot for slot in slots(shared) if slot.train == headcode and slot.dates & Dates.of([FRIDAY]))


def copy_of(slot, seconds_later, headcode="1W99"):
    alone = replace(slot, runs_from=FRIDAY, runs_to=FRIDAY, except_on=Dates(), associations=())
    return shifted(replace(alone, train=headcode, uid="Z99999"), seconds_later)


def load(world, shared):
    world.at("2020-03-02 10:00")
    timetables.load(Network.objects.get(code="nr"), slots(shared))


def request(world, schedule, who="GW"):
    sheet = upload("train.csv", write_schedules([replace(schedule, uid="", operator=who)]))
    details = DETAILS | {"stock_class": "800", "length_m": "130", "platform": "1", "activity": "OP"}
    return world.open(who, "tovr", files={"schedules": sheet}, **tovr(network="nr", details=details))
