"""The order of the drill."""

import time
from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import partial

from consultations.models import Case, Deadline, Mail
from drills import audit, races
from drills.faults import Faults
from drills.processes import eventually
from drills.smtp import Smtp
from drills.stack import Stack
from drills.traffic import Traffic
from foundation import current_time
from participants.models import Network, User
from rulebook import timetables
from tpr_workflow.demo import people, timetable


def run(stack: Stack, smtp: Smtp, cases: int) -> list[str]:
    """Gives all that went wrong."""
    people.create("")
    User.objects.update(is_demo=False)
    today = current_time.now().date()
    timetables.load(Network.objects.get(pk="ccos"), timetable.working_timetable(today, today + timedelta(365))[::12])
    wrong: list[str] = []
    traffic = Traffic(stack.ports)
    faults = Faults(stack, smtp, traffic)
    strikes = [
        faults.kill_the_worker_in_a_validation,
        faults.kill_the_worker_in_a_send,
        faults.kill_beat_and_the_web_servers,
        faults.empty_and_restart_redis,
        *([faults.restart_the_database] if stack.on_postgres else []),
        faults.have_smtp_refuse_for_a_while,
        faults.have_smtp_refuse_for_good,
    ]
    share = max(cases // (len(strikes) + 1), 3)

    def step(name: str, do: Callable[[], Iterable[str] | None]) -> None:
        started = time.monotonic()
        found = list(do() or ())
        wrong.extend(found)
        print(f"{'FAILED' if found else 'ok':<7}{name} ({time.monotonic() - started:.0f} s)", flush=True)

    def amid_cases(strike: Callable[[], None]) -> None:
        before = len(traffic.acknowledged)
        for _ in range(share):
            traffic.start_consulting()
        eventually(lambda: len(traffic.acknowledged) > before)
        strike()
        traffic.finish()

    stack.start()
    for strike in strikes:
        step(strike.__name__.replace("_", " "), partial(amid_cases, strike))
    step("stop everything across a deadline", faults.stop_everything_across_a_deadline)
    racing = [traffic.consult() for _ in range(share)]
    step("race responses against the sweep", lambda: races.responses_against_the_sweep(faults, racing))
    step("race decisions against each other", lambda: races.decisions_against_each_other(traffic, racing))
    step("race requests for one path", lambda: races.requests_for_one_path(faults, max(share // 4, 1)))
    faults.catch_up()
    step("no acknowledged action is lost or doubled", lambda: audit.actions(traffic.acknowledged))
    step("no request met a server error", lambda: traffic.server_errors)
    step("every deadline settled once, when it fell due", audit.deadlines)
    step("every mail went or shows as failed", lambda: audit.mail(smtp.accepted_ids(), faults.may_repeat))
    step("every check finished", audit.checks)
    step("every chain verifies", audit.chains)
    repeats = len(smtp.messages) - len(set(smtp.accepted_ids()))
    print(
        f"{Case.objects.count()} cases, {len(traffic.acknowledged)} acknowledged actions, "
        f"{Deadline.objects.filter(state__in=('expired', 'withheld')).count()} deadlines run out, "
        f"{Mail.objects.count()} mails ({Mail.objects.filter(state='failed').count()} failed, {repeats} repeated)."
    )
    return wrong
