"""What a program written for the first release may do with the rows that are jobs."""

from datetime import timedelta

import pytest
from django.db.models import F, Max
from django.utils import timezone

from consultations.models import Case, Mail
from former_names.replaced import leases
from foundation import jobs
from rulebook.models import Import
from tests.foundation.kinds_of_job import KINDS_OF_JOB, queue_a_mail, queue_an_import

FORMER_FIELDS = {
    "mail": "next_attempt_at",
    "delivery": "next_attempt_at",
    "validation": "leased_until",
    "import": "leased_until",
}
HOUR = timedelta(hours=1)


@pytest.mark.parametrize(("kind", "former"), FORMER_FIELDS.items())
def test_the_former_name_of_due_at_works_on_a_row_and_in_queries(world, subscribe, kind, former):
    subscribe()
    KINDS_OF_JOB[kind].queue(world)
    model = KINDS_OF_JOB[kind].model
    rows = model.objects
    now = timezone.now()

    assert model(**{former: now + HOUR}).due_at == now + HOUR
    assert getattr(rows.get(**{f"{former}__lte": now}), former) == now
    assert rows.update(**{former: F(former) + HOUR}) == 1
    assert list(rows.order_by(f"-{former}").values(former)) == [{former: now + HOUR}]
    assert rows.aggregate(last=Max(former)) == {"last": now + HOUR}
    assert not model.waiting().exists()

    row = rows.only(former).get()
    assert "due_at" not in row.get_deferred_fields()
    setattr(row, former, now + 2 * HOUR)
    row.save(update_fields=[former])
    assert rows.get().due_at == now + 2 * HOUR
    setattr(row, former, now + 3 * HOUR)
    rows.bulk_update([row], [former])
    assert rows.get().due_at == now + 3 * HOUR
    rows.update(due_at=now)
    row.refresh_from_db(fields=[former])
    assert row.due_at == now


def test_a_former_name_works_across_a_relation(world):
    case = world.propose(work=False)
    assert Case.objects.filter(validation_runs__leased_until__lte=timezone.now()).get() == case
    assert not Case.objects.filter(mails__next_attempt_at__gt=timezone.now()).exists()


def test_a_mail_is_claimed_for_as_long_as_the_program_says(world):
    queue_a_mail(world)
    mail = leases.claim(Mail.objects.all(), HOUR)
    assert (mail.attempts, Mail.objects.get().due_at) == (1, timezone.now() + HOUR)
    assert leases.claim(Mail.objects.all(), HOUR) is None


def test_an_import_is_leased_from_its_claim_until_the_next(world):
    queue_an_import(world)
    assert not leases.leased(Import.objects.get()).exists()
    row = jobs.claim(Import.waiting())
    assert leases.leased(row).get() == row
    world.traveller.shift(Import.LEASE)
    jobs.claim(Import.waiting())
    assert not leases.leased(row).exists()


def test_a_program_can_step_through_mail_by_the_former_name(world):
    world.propose(work=False)
    first, second, *_, last = Mail.objects.order_by("pk")
    Mail.objects.filter(pk=first.pk).update(due_at=first.due_at + HOUR)
    assert last.get_next_by_next_attempt_at() == first
    assert second.get_next_by_next_attempt_at().get_previous_by_next_attempt_at() == second
    with pytest.raises(Mail.DoesNotExist):
        second.get_previous_by_next_attempt_at()
