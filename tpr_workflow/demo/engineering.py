"""Made-up cases about engineering access, and a revision of the Rules."""

from datetime import date, timedelta

from planning.dates.milestones import d_minus, week_of
from proposals.models import Psn
from proposals.psn.register import PsnForm
from rulebook.periods import periods_between
from tpr_workflow.demo.history import History
from tpr_workflow.demo.people import planner

# Far enough off for that year's Engineering Access Statement not to be out (National 6.1.3).
PSN_DAYS_AHEAD = 600
# A Sunday in this week is clear of the trains that the demo's requests ask for.
POSSESSION_DAYS_AHEAD = 56


def build_settled(history: History) -> None:
    """These enter the register, so they come before any case that is checked against it."""
    _possession(history)
    _psn(history)


def build(history: History) -> None:
    _psn_amendment(history)
    _access(history)
    _revision(history)


def _blocked(place: str, day: date, restriction: str = "All lines blocked") -> dict[str, str]:
    return {"place": place, "starts": f"{day}T01:00", "ends": f"{day}T08:00", "restriction": restriction}


def _possession(history: History) -> None:
    sunday = week_of(history.ahead(POSSESSION_DAYS_AHEAD)) + timedelta(days=1)
    times = {"starts": f"{sunday}T08:00", "ends": f"{sunday}T09:30"}
    item = _blocked("Acton West to Southall", sunday, "Relief lines blocked") | times
    case = history.open(
        ago=40,
        by="NR",
        kind="eas_change",
        network="nr",
        title="Sunday morning possession at Ealing",
        items=[item | {"operation": "add"}],
        routes=["GW103"],
        reasons="A rail on the Down Relief is worn.",
        implementation_date=sunday,
    )
    history.act(39, "NR", case, "notify", consultees=["GW", "XR"])
    history.act(36, "GW", case, "respond", position="agree")
    history.act(35, "XR", case, "respond", position="agree")
    considerations = {"a": "A new rail avoids a speed restriction."}
    history.act(34, "NR", case, "decide", outcome="accept", reasons="Nobody objects.", considerations=considerations)


def _psn_day(history: History) -> date:
    return week_of(history.ahead(PSN_DAYS_AHEAD))


def _psn(history: History) -> None:
    day = _psn_day(history)
    items = [_blocked("Acton West to Southall", day), _blocked("Slough to Maidenhead", day, "Relief lines blocked")]
    reference = f"PSN-{day.year}-01"
    with history.at(30):
        notice = {"network": "nr", "year": day.year, "reference": reference, "title": "Thames Valley renewals"}
        PsnForm.of(planner("NR"), notice | {"items": items}).record(planner("NR"))


def _psn_amendment(history: History) -> None:
    change = {"operation": "amend", "item": 2, "restriction": "All lines blocked"}
    case = history.open(
        ago=14,
        by="NR",
        kind="psn_amendment",
        network="nr",
        psn=Psn.objects.get().reference,
        title="Wider block at Slough",
        items=[change],
        reasons="The crane must stand on the Main lines.",
        routes=["GW103"],
    )
    history.act(13, "NR", case, "notify", consultees=["GW", "XR", "FL"])
    history.act(2, "FL", case, "respond", position="extension", reasons="We must ask our customers about diversions.")


def _access(history: History) -> None:
    item = _blocked("Didcot Parkway to Oxford", history.ahead(200)) | {"operation": "add"}
    case = history.open(
        ago=3,
        by="NR",
        kind="eas_change",
        network="nr",
        title="Urgent repair of an embankment",
        items=[item],
        routes=["GW200"],
        reasons="The bank is moving.",
        implementation_date=history.ahead(200),
    )
    history.act(1, "NR", case, "notify", consultees=["GW", "FL"], urgent_reason="Safety of the line.", response_days=5)

    day = history.ahead(32 * 7)
    case = history.open(
        ago=5,
        by="NR",
        kind="nr_variation",
        network="nr",
        title="Two-track railway through Hayes",
        week=day,
        routes=["GW103"],
        items=[_blocked("Southall to West Drayton", day, "Main lines blocked")],
        reasons="Track renewal.",
    )
    history.act(4, "NR", case, "notify", consultees=["GW", "XR", "HX", "FL"])

    case = history.open(
        ago=6,
        by="FL",
        kind="capacity_study",
        network="nr",
        title="Freight paths during the Didcot block",
        routes=["GW200"],
        remit="How many paths an hour fit by the diversion?",
        severity="3",
        category="4",
        reasons="Six flows use it.",
    )
    dates = {"starts": history.ahead(14), "delivery": history.ahead(63)}
    history.act(2, "NR", case, "quote", category="4", terms="One planner for seven weeks.", **dates)


def _revision(history: History) -> None:
    """For the next change whose representations are still to come, and issued if its consultation has opened."""
    periods = periods_between(history.today, history.ahead(900))
    change = next(period.starts for period in periods if d_minus(period.starts, 54) > history.today)
    wording = [
        {"subject": "5.3 Reading", "text": "Allow 4 minutes to reoccupy platforms 13 to 15."},
        {"subject": "5.3 Twyford", "text": "Delete the dwell exception for Class 165."},
    ]
    case = history.open(
        ago=2,
        by="NR",
        kind="rules_revision",
        network="nr",
        title=f"Western Rules for {change:%B %Y}",
        change_date=str(change),
        wording=wording,
        reasons="The twice-yearly revision.",
        routes=["GW103"],
    )
    if d_minus(change, 64) < history.calendar.add(history.today, -1):
        history.act(1, "NR", case, "notify", consultees=["GW", "XR", "HX", "FL"])
