"""What the faults and the races share: the installation, its users, its clock and its health."""

import time
from datetime import datetime, timedelta

from consultations.models import Deadline, Mail
from drills.installation import Installation
from drills.processes import eventually
from drills.traffic import Traffic
from foundation import current_time, jobs
from participants.models import Network, User
from proposals import tasks
from proposals.models import ValidationRun
from rulebook import timetables
from tpr_workflow.demo import people, timetable


class Broken(Exception):
    """The product did not do what a fault's drill expects of it."""


def expect(is_so: object, otherwise: str) -> None:
    if not is_so:
        raise Broken(otherwise)


class Scene:
    def __init__(self, stack: Installation) -> None:
        people.create("")
        User.objects.update(is_demo=False)
        today = current_time.now().date()
        trains = timetable.working_timetable(today, today + timedelta(365))[::12]
        timetables.load(Network.objects.get(pk="ccos"), trains)
        self.stack = stack
        self.smtp = stack.smtp
        self.traffic = Traffic(stack.ports)
        self.may_repeat: set[str] = set()
        self.bounced: set[str] = set()
        # How the uploads that were refused begin.
        self.refused_uploads: list[bytes] = []
        self._in_doubt: set[str] = set()

    def note_cut_off(self) -> None:
        """Call it once a sender has been cut off, which may have been before it recorded what SMTP had taken."""
        self._in_doubt = set(self.smtp.accepted_ids())
        if self.stack.is_database_up():
            self.note_unrecorded()

    def note_unrecorded(self) -> None:
        pending = Mail.objects.filter(state="pending").values_list("message_id", flat=True)
        self.may_repeat |= set(pending) & self._in_doubt
        self._in_doubt = set()

    def wait_for_alarm(self, name: str) -> None:
        def is_raised() -> bool:
            status, report = self.traffic.health()
            return status == 503 and name in report.get("alarms", ())

        eventually(is_raised, what=f"The alarm {name} in health", pause=0.2)

    def wait_for_all_clear(self, name: str) -> None:
        def is_clear() -> bool:
            _, report = self.traffic.health()
            return name not in report.get("alarms", [name])

        eventually(is_clear, what=f"The end of the alarm {name}", pause=0.2)

    def catch_up(self) -> None:
        """Lets dead workers' leases and every retry fall due, and waits until there is nothing left to do."""
        self.move_clock(current_time.now() + jobs.LONGEST_WAIT + timedelta(minutes=1))
        self.wait_for_rest()

    def move_clock(self, instant: datetime) -> None:
        """Only while nothing is being sent, because a jump would end a living sender's lease."""
        self.wait_for_rest()
        self.stack.set_clock(instant)

    def wait_for_rest(self) -> None:
        def snapshot() -> tuple[int, int, int] | None:
            now = current_time.now()
            unsent = Mail.objects.filter(state="pending")
            running = Deadline.objects.filter(state="open")
            due = (Mail.waiting(), running.filter(due_at__lte=now), running.filter(remind_at__lte=now))
            if any(rows.exists() for rows in due) or tasks.is_waiting():
                return None
            return len(self.smtp.seen_ids), unsent.count(), ValidationRun.objects.filter(state="done").count()

        def is_at_rest() -> bool:
            before = snapshot()
            time.sleep(0.7)
            return before is not None and before == snapshot()

        eventually(is_at_rest, 120 + Mail.objects.count() / 10, "The end of the background work", pause=0)
