"""Each fault strikes while a batch of cases moves, and ends with everything running again."""

import signal
import threading
import time
from collections.abc import Callable
from datetime import datetime, timedelta

import redis
from django.db import connection

from consultations.models import Deadline, Mail
from drills.processes import LOOPBACK, eventually
from drills.smtp import Smtp
from drills.stack import Stack
from drills.traffic import PROPOSAL, Traffic
from foundation import current_time
from proposals import tasks
from proposals.models import ValidationRun


class Faults:
    def __init__(self, stack: Stack, smtp: Smtp, traffic: Traffic) -> None:
        self.stack = stack
        self.smtp = smtp
        self.traffic = traffic
        self.may_repeat: set[str] = set()

    def kill_the_worker_in_a_validation(self) -> None:
        (worker,) = self.stack.services["validation"]
        running = ValidationRun.objects.filter(state="running")

        def is_caught() -> bool:
            """It is frozen, and let go again if its run had just ended."""
            if running.exists():
                worker.signal(signal.SIGSTOP)
                if running.exists():
                    return True
                worker.signal(signal.SIGCONT)
            elif not tasks.is_waiting():
                self.traffic.send("XR", "cases/", PROPOSAL)
            return False

        eventually(is_caught, what="A validation", pause=0)
        self.stack.kill("validation")
        self.stack.start("validation")

    def kill_the_worker_in_a_send(self) -> None:
        """Once before SMTP has taken the message, and once after."""
        for refusal in ("451 Not yet", ""):
            self.smtp.refuse_data = refusal
            self._during_a_send(lambda: self.stack.kill("mail"))
            self.note_unrecorded()
            self.smtp.refuse_data = ""
            self.stack.start("mail")

    def kill_beat_and_the_web_servers(self) -> None:
        self.stack.kill("beat", "web")
        self.stack.start("beat", "web")

    def empty_and_restart_redis(self) -> None:
        with redis.Redis(LOOPBACK, self.stack.redis_port) as server:
            server.flushall()
        self.stack.kill("redis")
        self.traffic.consult()
        self.stack.start("redis")

    def restart_the_database(self) -> None:
        """It is killed just as SMTP takes a message, which must still not be sent twice."""
        self._during_a_send(lambda: self.stack.kill("postgres"))
        connection.close()
        time.sleep(2)
        self.stack.start("postgres")

    def have_smtp_refuse_for_a_while(self) -> None:
        self.smtp.refuse_data = "451 Try later"
        self._during_a_send(lambda: None)
        self.smtp.stop()
        self.traffic.consult()
        eventually(Mail.objects.filter(last_error__contains="refused").exists, what="A refused connection")
        self.smtp.refuse_data = ""
        self.smtp.start()

    def have_smtp_refuse_for_good(self) -> None:
        self.smtp.replies["planner@hx.example"] = "550 No such user"
        notices = Mail.objects.filter(case__reference=self.traffic.consult(), notice_of__about="HX")
        eventually(notices.filter(state="failed").exists, what="The failure of a notice")
        self.smtp.replies.clear()

    def stop_everything_across_a_deadline(self) -> None:
        self.catch_up()
        due = Deadline.objects.filter(name="respond").latest("due_at").due_at
        self.stack.kill(*reversed(self.stack.services))
        connection.close()
        self.stack.set_clock(due + timedelta(hours=17))
        self.stack.start()
        self.catch_up()

    def note_unrecorded(self) -> None:
        """What SMTP had taken, and the dead sender had not recorded."""
        pending = Mail.objects.filter(state="pending").values_list("message_id", flat=True)
        self.may_repeat |= set(pending) & set(self.smtp.accepted_ids())

    def catch_up(self) -> None:
        """Lets dead workers' leases and every retry fall due, and waits until there is nothing left to do."""
        self.move_clock(current_time.now() + timedelta(minutes=31))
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

        eventually(is_at_rest, 60 + Mail.objects.count() / 10, "The end of the background work")

    def _during_a_send(self, strike: Callable[[], object]) -> None:
        struck = threading.Event()

        def once() -> None:
            self.smtp.meanwhile = lambda: None
            strike()
            struck.set()

        self.smtp.meanwhile = once
        self.traffic.start_consulting()  # in case the batch has ended
        eventually(struck.is_set, what="A send")
