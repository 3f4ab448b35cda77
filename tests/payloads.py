"""Valid input for each kind of case."""

from datetime import date, timedelta

from participants.models import Network
from proposals.psn.register import PsnForm
from rulebook import timetables
from tpr_workflow.demo.timetable import DETAILS, working_timetable

CRITERIA = {"considerations": {"c": "It protects performance."}}


def load_timetable(first="2026-09-01", last="2027-12-01", every=12):
    """With the default, a train leaves Paddington for Abbey Wood at 06:00, 08:00 and so on."""
    slots = working_timetable(date.fromisoformat(first), date.fromisoformat(last))
    timetables.load(Network.objects.get(code="ccos"), slots[::every])


def train(departs="09:00", day="2026-11-16", **more):
    row = {
        "train": "9Z01",
        "timing_load": "345",
        "runs_from": day,
        "origin": "Paddington Elizabeth Line",
        "departs": departs,
    }
    return row | {"calls": "Bond Street", "platforms": "A"} | more


def tovr(*trains, **more):
    return {"network": "ccos", "title": "An extra train", "trains": list(trains), "details": DETAILS} | more


def new_srt(minutes="2½", **more):
    leg = {"origin": "PADTLL", "destination": "BONDST", "pattern": "S-S", "timing_load": "387"}
    return leg | {"technical_seconds": "150", "new_minutes": minutes} | more


def restriction(day="2028-03-04", place="Acton to Southall", **more):
    return {"place": place, "starts": f"{day}T01:00", "ends": f"{day}T22:00", "restriction": "Blocked"} | more


def record_psn(world):
    notice = {"network": "nr", "year": 2028, "reference": "PSN-1", "title": "Renewals"}
    items = [restriction(place=place) for place in ("Acton", "Slough", "Reading")]
    return PsnForm.of(world.user("NR"), notice | {"items": items}).record(world.user("NR"))


def psn_amendment(*items, **more):
    items = items or [{"operation": "amend", "item": 2, "ends": "2028-03-05T22:00"}]
    return {"network": "nr", "psn": "PSN-1", "title": "Longer", "reasons": "More work.", "items": list(items)} | more


def eas_change(**more):
    data = {"network": "nr", "title": "More access", "reasons": "Renewals.", "implementation_date": "2030-01-01"}
    return data | {"items": [restriction(operation="add")]} | more


def revision(change_date="2028-05-21", **more):
    headway = {"kind": "headway", "origin": "AAA", "destination": "BBB", "technical_seconds": "130", "new_minutes": "3"}
    wording = [{"subject": "Reading", "text": "Allow 4."}, {"subject": "Twyford", "text": "Allow 1."}]
    data = {"network": "nr", "title": "Western Rules", "reasons": "Twice-yearly.", "source_data": "Models."}
    return data | {"change_date": change_date, "changes": [headway], "wording": wording} | more


def variation(week="2027-07-03", **more):
    sunday = date.fromisoformat(week) + timedelta(1)
    return {
        "network": "ccos",
        "title": "Renewal",
        "reasons": "Track.",
        "week": week,
        "items": [restriction(sunday)],
    } | more


def study(**more):
    data = {"network": "nr", "title": "Diversion", "reasons": "A block.", "remit": "Count the paths."}
    return data | {"severity": "3", "category": "3"} | more


def headway(minutes="3", origin="PADTLL", destination="BONDST", **more):
    ends = {"origin": origin, "destination": destination}
    return {"kind": "headway", **ends, "technical_seconds": "80", "new_minutes": minutes} | more


def value_change(*changes, starts="2026-11-17", **more):
    data = {"network": "ccos", "routes": [], "title": "A longer headway", "statement": "", "source_data": "Logs."}
    return data | {"tried_first": "Coaching.", "implementation_date": starts, "changes": list(changes)} | more
