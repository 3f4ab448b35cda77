"""On cases that are still open, gives back each right of appeal that was wrongly lost.

Each open case also gets a reminder that is due at once. The sweep then starts any clock that it lacks, with a notice.
"""

from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db import migrations
from django.db.models import F

ENDED = ("closed", "withdrawn")
LONDON = ZoneInfo("Europe/London")
# The least working days for a revised bid, as a rule and with under 12 weeks' notice.
TO_BID = 5
TO_BID_AT_SHORT_NOTICE = 2


def on_open_cases(apps: Any, model: str) -> Any:
    return apps.get_model("consultations", model).objects.exclude(case__stage__in=ENDED)


def free_proposers(apps: Any) -> None:
    consultees = on_open_cases(apps, "Consultee").filter(organisation=F("case__proposer"))
    consultees.filter(position="deemed_agreed").update(position="no_response", may_appeal=True)
    on_open_cases(apps, "Deadline").filter(about=F("case__proposer"), nature="deeming").update(nature="duty")


def set_aside_times_that_ran_without_notice(apps: Any) -> None:
    mails = apps.get_model("consultations", "Mail").objects
    for deadline in on_open_cases(apps, "Deadline").filter(name="appeal", state="expired", is_current=True):
        delivered = ["sent", "kept"] if deadline.network.kept_mail_is_notice else ["sent"]
        notices = mails.filter(
            case=deadline.case_id,
            organisation=deadline.about_id,
            notice_of__name__in=("appeal", "confirm"),
            notice_of__started_at=deadline.started_at,
            state__in=delivered,
            delivered_at__lt=deadline.due_at,
        )
        if not notices.exists():
            deadline.is_current = False
            deadline.save(update_fields=["is_current"])


def weekdays_allowed(deadline: Any) -> int:
    first = deadline.started_at.astimezone(LONDON).date()
    last = deadline.due_at.astimezone(LONDON).date()
    days = (first + timedelta(days=number + 1) for number in range((last - first).days))
    return sum(1 for day in days if day.weekday() < 5)


def was_unfairly_required(deadline: Any) -> bool:
    case = deadline.case
    if "publish" in case.periods:
        return weekdays_allowed(deadline) < TO_BID_AT_SHORT_NOTICE
    earlier = case.network.figure_settings.filter(figure="variation_weeks_earlier").first()
    weeks = 22 + (earlier.value if earlier else 0)
    friday = date.fromisoformat(case.content["week"]) - timedelta(weeks=weeks, days=1)
    return deadline.started_at >= datetime.combine(friday, time(17), LONDON) or weekdays_allowed(deadline) < TO_BID


def free_bidders(apps: Any) -> None:
    missed = on_open_cases(apps, "Deadline").filter(case__kind="nr_variation", name="bid", state="expired")
    for deadline in missed.filter(is_current=True):
        if was_unfairly_required(deadline):
            deadline.case.consultees.filter(organisation=deadline.about_id).update(may_appeal=True)


def chase_open_cases(apps: Any) -> None:
    chaser = apps.get_model("consultations", "Chaser")
    cases = apps.get_model("consultations", "Case").objects.exclude(stage__in=ENDED).filter(chaser=None)
    chasers = [chaser(case_id=key, due_at=since) for key, since in cases.values_list("pk", "stage_since")]
    chaser.objects.bulk_create(chasers, batch_size=200)


def restore(apps: Any, schema_editor: Any) -> None:
    free_proposers(apps)
    set_aside_times_that_ran_without_notice(apps)
    free_bidders(apps)
    chase_open_cases(apps)


class Migration(migrations.Migration):
    dependencies = [("consultations", "0008_network_answers")]

    operations = [migrations.RunPython(restore, migrations.RunPython.noop)]
