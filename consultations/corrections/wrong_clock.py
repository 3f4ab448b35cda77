"""The alarm while the record lies in the future, and the mending of all that belongs to no manager's case."""

from datetime import timedelta

from django.apps import apps
from django.db.models import QuerySet
from django.urls import reverse

from consultations import engine
from consultations.corrections import putting_back, shared
from consultations.models import Case, Heartbeat, Mail, Outage
from foundation import current_time
from foundation.alarms import Alarm
from foundation.jobs import Job

ALARM = "record_in_the_future"
# No lease or wait between attempts is as long.
_LONGEST_WAIT = timedelta(hours=2)
_LONGEST_WAIT_FOR_A_DIGEST = timedelta(days=2)


def cases_in_the_future() -> QuerySet[Case]:
    return Case.objects.filter(recorded_until__gt=shared.the_future()).order_by()


def alarm() -> Alarm | None:
    """A draft is left to `tidy_up`, since it has no deadline and no manager may see it."""
    if not cases_in_the_future().exclude(submitted_at=None).exists():
        return None
    return Alarm(
        problem="The record lies in the future, so the server's clock is wrong or has been.",
        advice="Some deadlines may have been settled too soon. The manager of each case can put it back.",
        address=reverse("corrections"),
        link_text="See the cases",
    )


def tidy_up() -> None:
    """It waits until every case is put back, as until then it may be the present time that is wrong."""
    if alarm():
        return
    now = current_time.now()
    for draft in cases_in_the_future().only("parent"):
        engine.note(draft, putting_back.restore)
    for model in apps.get_models():
        if issubclass(model, Job):
            model._default_manager.filter(model.TO_BE_DONE, due_at__gt=now + _LONGEST_WAIT).update(due_at=now)
    Mail.objects.filter(state=Mail.State.HELD, due_at__gt=now + _LONGEST_WAIT_FOR_A_DIGEST).update(due_at=now)
    Heartbeat.objects.filter(at__gt=shared.the_future()).update(at=now)
    Outage.objects.filter(ended_at__gt=shared.the_future()).delete()


def redate_deliveries() -> None:
    """A notice that went while the clock was ahead has arrived by now. It reads all mail, so no sweep does it."""
    Mail.objects.filter(delivered_at__gt=shared.the_future()).update(delivered_at=current_time.now())
