"""Plays actions through the engine at times in the past."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import count
from typing import Any

from django.core.files.base import ContentFile
from django.utils.datastructures import MultiValueDict

from consultations import engine
from consultations.mail import outbox
from consultations.models import Case
from consultations.procedure import PROCEDURES
from foundation import current_time
from planning.dates.working_days import Calendar, london_date
from planning.phrases import LONDON
from proposals import tasks
from proposals.impact import jobs as assessments
from proposals.paths import searches
from proposals.validation import runs
from tpr_workflow.demo.people import planner

Files = dict[str, tuple[str, bytes]]


class History:
    """Times are given as working days ago, counted back from the day that something sent now would count on."""

    def __init__(self) -> None:
        self.calendar = Calendar()
        self.now = current_time.now()
        self.today = self.calendar.day_of_receipt(self.now)
        self._seconds = count(0, 10)

    def ahead(self, days: int) -> date:
        return london_date(self.now) + timedelta(days)

    def open(self, ago: int, by: str, kind: str, files: Files | None = None, draft: bool = False, **data: Any) -> Case:
        with self.at(ago):
            return engine.open_case(PROCEDURES[kind], planner(by), data, files=_uploads(files), draft=draft)

    def act(self, ago: int, by: str, case: Case, action: str, /, **data: Any) -> Case:
        with self.at(ago):
            return engine.perform(case, action, planner(by), data)

    @contextmanager
    def at(self, ago: int) -> Iterator[None]:
        morning = datetime.combine(self.calendar.add(self.today, -ago), time(9, 5), LONDON)
        with current_time.pretend(morning + timedelta(seconds=next(self._seconds))):
            yield
            # Paths, and results that this outdates, are left to `catch_up`.
            while runs.run_next() or assessments.run_next():
                pass
            outbox.keep_pending()


def catch_up() -> None:
    """Does the workers' jobs. The demo's past mail is kept and never sent."""
    searches.waiting().exclude(run__case__decided_at=None).delete()  # an answered request shows no paths
    tasks.finish_all()
    outbox.keep_pending()


def _uploads(files: Files | None) -> MultiValueDict:
    return MultiValueDict({field: [ContentFile(content, name)] for field, (name, content) in (files or {}).items()})
