"""Cases that were stored before gain the rights, clocks and reminders that they lacked."""

from importlib import import_module

from django.apps import apps

from consultations.engine.sweep import sweep
from consultations.models import Case, Deadline
from consultations.models.deadline import Chaser
from tests.consultations.over_the_api import deadline_of, done, lose_mail_to, send
from tests.payloads import variation
from tests.world import london

migration = import_module("consultations.migrations.0009_restore_rights_of_appeal")


def test_every_released_case_that_is_open_has_a_clock_or_a_reminder_after_one_sweep(upgraded):
    assert sweep().failed == 0
    still_open = Case.objects.exclude(stage__in=("closed", "withdrawn"))
    with_a_clock = Deadline.objects.filter(state="open").values("case")
    assert not still_open.exclude(pk__in=with_a_clock).exclude(pk__in=Chaser.objects.values("case")).exists()

    srts = still_open.get(stage="choosing")
    assert srts.deadlines.get(name="choose").notices.exists()
    assert srts.parent.deadlines.get(name="await_choice").due_at == srts.deadlines.get(name="choose").due_at

    revision = still_open.get(kind="rules_revision", stage="decided")
    assert not revision.consultees.filter(organisation="FL").exists()
    assert "Decision: accepted" in revision.deadlines.get(name="appeal", about="FL").notices.first().text


def test_a_proposer_that_was_deemed_to_agree_with_itself_can_appeal(world):
    case = world.consulting("XR", "GW")
    world.sweep("2026-10-20 09:00")
    case.consultees.update(position="deemed_agreed", may_appeal=False)
    world.decide(case)
    migration.restore(apps, None)
    assert send(world, "GW", case, "appeal", grounds="No.").status_code == 403
    assert done(world, "XR", case, "appeal", grounds="No.")["stage"] == "appealed"


def test_a_time_to_appeal_that_ran_out_without_notice_starts_again_with_one(world):
    case = world.act("GW", world.consulting("GW"), "respond", position="agree")
    world.decide(case, work=False, reasons="the-reasons")
    lose_mail_to(world, "GW")
    world.act("XR", case, "appeal", grounds="No.")
    world.sweep("2026-10-20 09:00")
    case.deadlines.filter(state="withheld").update(state="expired")
    Chaser.objects.all().delete()

    migration.restore(apps, None)
    world.sweep()
    assert deadline_of(world, "NR", case, "appeal", "GW") == ("open", "2026-10-27T17:00")
    assert deadline_of(world, "NR", case, "appeal", "HX") == ("expired", "2026-10-12T17:00")
    assert "the-reasons" in world.mail("GW")[-1].body


def test_only_an_operator_that_was_unfairly_required_to_bid_gets_its_right_back(world):
    case = world.notify(world.open("RFLI", "nr_variation", **variation()), "GW", "XR", "FL", who="RFLI")
    world.sweep("2027-01-04 09:00")
    world.act("RFLI", case, "require_bids", consultees=["GW", "XR", "FL"], aspects="All.", reasons="A block.")
    world.sweep("2027-03-01 09:00")
    bids = case.deadlines.filter(name="bid")
    bids.filter(about="GW").update(started_at=london("2027-02-01 10:00"))
    bids.filter(about="XR").update(due_at=london("2027-01-05 17:00"))

    migration.restore(apps, None)
    assert dict(case.consultees.values_list("organisation", "may_appeal")) == {"GW": True, "XR": True, "FL": False}
