"""The job runner, under each kind of job. Threads have their own connections, so they race as workers do."""

import smtplib
import time
from datetime import timedelta

import pytest
from django.db import OperationalError
from django.utils import timezone

from consultations.mail import outbox
from consultations.models import Event, Mail
from foundation import current_time, jobs
from proposals.impact import assessing
from proposals.impact import jobs as assessments
from proposals.models import Assessment, Contest, PathSearch, ValidationRun
from proposals.validation import runs
from rulebook import timetables
from rulebook.imports import queue as imports
from rulebook.models import Import
from tests.foundation.kinds_of_job import KINDS_OF_JOB, propose_a_headway, queue_a_mail, queue_an_import
from tests.world import at_once

each_kind = pytest.mark.parametrize("kind", KINDS_OF_JOB.values(), ids=KINDS_OF_JOB)


@pytest.fixture(autouse=True)
def files_of_its_own(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"


def after_the_work(patch, kind, interruption):
    owner, name = kind.last_of_the_work
    work = getattr(owner, name)

    def interrupted(*arguments):
        result = work(*arguments)
        interruption()
        return result

    patch.setattr(owner, name, interrupted)


def all_that_a_job_can_change(kind):
    return {
        "rows": list(kind.model.objects.values()),
        "events": Event.objects.count(),
        "mails": Mail.objects.count(),
        "searches": PathSearch.objects.count(),
        "contests": Contest.objects.count(),
        "timetable": timetables.version(),
    }


@each_kind
@pytest.mark.parametrize("crashes", [False, True], ids=["result", "failure"])
def test_a_worker_that_lost_its_lease_stores_nothing(world, subscribe, monkeypatch, kind, crashes):
    subscribe()
    kind.queue(world)
    row = kind.model.objects.filter(pk=kind.model.waiting().get().pk)
    when_taken_over = {}

    def stall_until_taken_over():
        world.traveller.shift(kind.model.LEASE)
        assert jobs.claim(row).attempts == 2
        when_taken_over.update(all_that_a_job_can_change(kind))
        if crashes:
            raise RuntimeError

    with monkeypatch.context() as patch:
        after_the_work(patch, kind, stall_until_taken_over)
        kind.run()
    assert all_that_a_job_can_change(kind) == when_taken_over

    # Its successor has died in turn, and a third worker does the job.
    world.traveller.shift(kind.model.LEASE)
    kind.run()
    assert row.filter(kind.is_done, attempts=3).exists()


@each_kind
def test_a_slow_worker_whose_job_nobody_has_taken_still_finishes_it(world, subscribe, monkeypatch, kind):
    subscribe()
    kind.queue(world)
    row = kind.model.objects.filter(pk=kind.model.waiting().get().pk)
    after_the_work(monkeypatch, kind, lambda: world.traveller.shift(kind.model.LEASE * 2))
    kind.run()
    assert row.filter(kind.is_done, attempts=1).exists()


@each_kind
def test_of_four_workers_that_race_for_a_job_one_does_it(committed_world, subscribe, monkeypatch, kind):
    subscribe()
    kind.queue(committed_world)
    row = kind.model.objects.filter(pk=kind.model.waiting().get().pk)
    times_done = []
    after_the_work(monkeypatch, kind, lambda: times_done.append(1))
    results = at_once(*[kind.run] * 4)
    assert not [result for result in results if isinstance(result, Exception)]
    assert len(times_done) == 1
    assert row.filter(kind.is_done, attempts=1).exists()


def test_workers_that_share_a_long_queue_claim_each_job_once(committed_world):
    queued = [Mail.objects.create(organisation_id="XR", created_at=timezone.now()).pk for _ in range(60)]

    def claim_all():
        return [mail.pk for mail in iter(lambda: jobs.claim(Mail.waiting()), None)]

    claimed = [pk for by_one_worker in at_once(*[claim_all] * 4) for pk in by_one_worker]
    assert sorted(claimed) == queued


def test_a_refusal_that_comes_after_the_lease_is_lost_alerts_nobody(world, monkeypatch):
    case = world.notify(world.propose(), "GW", work=False)
    notice = Mail.waiting().filter(notice_of__isnull=False).first()
    Mail.waiting().exclude(pk=notice.pk).delete()

    def refuse_too_late(mail, connection):
        world.traveller.shift(Mail.LEASE)
        jobs.claim(Mail.waiting())
        raise smtplib.SMTPDataError(550, b"No")

    monkeypatch.setattr(outbox, "_send", refuse_too_late)
    outbox.send_pending()
    assert Mail.objects.get(pk=notice.pk).state == "pending"
    assert not case.events.filter(code="notice_failed").exists()


def test_a_job_that_was_queued_again_is_not_mistaken_for_the_first_attempt(world):
    propose_a_headway(world)
    stalled = jobs.claim(Assessment.waiting())
    jobs.queue_again(Assessment.objects.all())
    successor = jobs.claim(Assessment.waiting())
    assert (stalled.attempts, stalled.due_at) == (successor.attempts, successor.due_at)
    with pytest.raises(jobs.LeaseLost):
        stalled.write(due_at=None)
    successor.write(due_at=None)
    assert Assessment.objects.get().due_at is None


def test_an_assessment_that_outlasts_its_lease_keeps_it(committed_world, monkeypatch):
    propose_a_headway(committed_world)
    lease = timedelta(seconds=0.4)
    monkeypatch.setattr(Assessment, "LEASE", lease)
    assess = assessing.assess
    taken_by_rivals = []

    def take_three_leases(*arguments):
        for _ in range(6):
            committed_world.traveller.shift(lease / 2)
            renewed = Assessment.objects.filter(due_at=timezone.now() + lease)
            patience = time.monotonic() + 10
            while not renewed.exists() and time.monotonic() < patience:
                time.sleep(0.02)
            taken_by_rivals.append(jobs.claim(Assessment.waiting()))
        return assess(*arguments)

    monkeypatch.setattr(assessing, "assess", take_three_leases)
    assert assessments.run_next()
    assert taken_by_rivals == [None] * 6
    assessment = Assessment.objects.get()
    assert (assessment.attempts, assessment.due_at, assessment.failed) == (1, None, False)


def test_a_validation_renews_its_lease_as_it_goes(world):
    KINDS_OF_JOB["validation"].queue(world)
    run = jobs.claim(runs.waiting())
    world.traveller.shift(ValidationRun.LEASE)
    runs._check(run)
    assert not runs.waiting().exists()
    assert ValidationRun.objects.get().percent > 0


def test_a_result_that_could_not_be_stored_is_tried_again_and_is_not_a_failure(world, monkeypatch):
    propose_a_headway(world)

    def lose_the_database(assessment, outcome):
        raise OperationalError

    with monkeypatch.context() as patch, pytest.raises(OperationalError):
        patch.setattr(assessments, "_finish", lose_the_database)
        assessments.run_next()
    assert not assessments.run_next()
    world.traveller.shift(Assessment.LEASE)
    assert assessments.run_next()
    assert Assessment.objects.filter(KINDS_OF_JOB["impact"].is_done).exists()


def test_an_assessment_is_given_up_after_three_workers_have_died(world):
    propose_a_headway(world)
    for _ in range(3):
        jobs.claim(Assessment.waiting())
        world.traveller.shift(Assessment.LEASE)
    assert assessments.run_next()
    assert list(Assessment.objects.values_list("due_at", "failed", "result")) == [(None, True, None)]


def test_an_import_is_given_up_after_three_workers_have_died(world):
    queue_an_import(world)
    for _ in range(3):
        jobs.claim(Import.waiting())
        world.traveller.shift(Import.LEASE)
    assert imports.run_next()
    row = Import.objects.get()
    assert (row.state, row.problems) == ("failed", ["The import was stopped before it finished. Start it again."])
    assert not row.file


def test_the_wait_doubles_from_half_a_minute_up_to_half_an_hour(world):
    queue_a_mail(world)
    waits = []
    for _ in range(8):
        mail = jobs.claim(Mail.waiting())
        mail.back_off(last_error="Try later")
        assert jobs.claim(Mail.waiting()) is None
        waits.append((mail.due_at - timezone.now()) / timedelta(minutes=1))
        world.at(mail.due_at)
    assert waits == [0.5, 1, 2, 4, 8, 16, 30, 30]


@each_kind
def test_every_kind_of_job_keeps_the_engines_time(world, subscribe, kind):
    subscribe()
    kind.queue(world)
    row = kind.model.objects.filter(pk=jobs.claim(kind.model.waiting()).pk)
    with current_time.pretend(timezone.now() + kind.model.LEASE):
        kind.run()
    assert row.filter(kind.is_done, attempts=2).exists()
