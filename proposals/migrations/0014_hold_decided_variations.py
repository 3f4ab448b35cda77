"""Marks the variations whose decisions stand, and holds the paths of those that are not yet published."""

from datetime import date, timedelta
from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.models import F

NOT_IN_EFFECT = ("", "reject", "set_aside")


def fill(apps: Apps, schema_editor: object) -> None:
    variations = apps.get_model("proposals", "NetworkRailVariation").objects
    variations.exclude(case__outcome__in=NOT_IN_EFFECT).update(is_in_effect=True)
    for variation in variations.filter(is_in_effect=True, is_published=False).select_related("case"):
        hold(apps, variation)
    # The next sweep cancels each of these, and closes its case if nothing else is outstanding.
    pointless = apps.get_model("consultations", "Deadline").objects.filter(
        case__kind="nr_variation", case__outcome__in=NOT_IN_EFFECT, name="publish", state__in=("open", "overdue")
    )
    pointless.update(state="open", remind_at=None)


def hold(apps: Apps, variation: Any) -> None:
    """Only in its week, which is all that can now be published."""
    case = variation.case
    requests = apps.get_model("proposals", "SlotRequest").objects.filter(case=case, version=case.version)
    timetables = apps.get_model("rulebook", "Timetable").objects
    for request in requests:
        for action, train in request.packed_requested:
            first = max(date.fromisoformat(train["runs_from"]), variation.week - timedelta(1))
            last = min(date.fromisoformat(train["runs_to"]), variation.week + timedelta(6))
            if first > last:
                continue
            timetable, _ = timetables.get_or_create(network_id=case.network_id)
            apps.get_model("rulebook", "SlotHold").objects.create(
                timetable=timetable,
                case=case.reference,
                action=action,
                uid=train["uid"],
                runs_from=first,
                runs_to=last,
                packed=train | {"runs_from": first.isoformat(), "runs_to": last.isoformat()},
            )
            timetables.filter(pk=timetable.pk).update(version=F("version") + 1)


def empty(apps: Apps, schema_editor: object) -> None:
    apps.get_model("rulebook", "SlotHold").objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [
        ("proposals", "0013_slots_as_found"),
        ("rulebook", "0008_fill_grant_copies"),
    ]

    operations = [migrations.RunPython(fill, empty)]
