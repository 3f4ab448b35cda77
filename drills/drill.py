"""The order of the drill: the faults, the races, and then the audit."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial

from consultations.models import Attachment, Case, Deadline, Mail
from consultations.models.stray_file import StrayFile
from drills import audit, races
from drills.plan import Round
from drills.processes import eventually
from drills.scene import Scene


class Drill:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.wrong: list[str] = []
        # Counting those of the round that is being played.
        self.faults_struck = 0

    def strike(self, plan: Sequence[Round], cases_each: int) -> None:
        """A fault whose own checks fail ends the drill, since it may have left the service broken."""
        for strikes in plan:
            self.faults_struck += len(strikes)
            names = " + ".join(strike.fault.name for strike in strikes)
            self._step(f"{self.faults_struck}: {names}", partial(self._play, strikes, cases_each))
        self.scene.traffic.finish()
        overlapping = sum(len(strikes) for strikes in plan if len(strikes) > 1)
        print(f"{self.faults_struck} faults, of which {overlapping} overlapped another.")

    def race(self, cases: int) -> None:
        scene = self.scene
        scene.catch_up()
        racing = [scene.traffic.consult() for _ in range(cases)]
        self._step("race responses against the sweep", lambda: races.responses_against_the_sweep(scene, racing))
        self._step("race decisions", lambda: races.decisions_against_each_other(scene.traffic, racing))
        self._step("race requests for one path", lambda: races.requests_for_one_path(scene, max(cases // 4, 1)))

    def audit(self) -> None:
        scene = self.scene
        acknowledged = scene.traffic.acknowledged
        scene.catch_up()
        accepted = scene.smtp.accepted_ids()
        self._step("no acknowledged action is lost or doubled", lambda: audit.actions(acknowledged))
        self._step("no request met a server error", lambda: scene.traffic.server_errors)
        self._step("every deadline settled once, when it fell due", audit.deadlines)
        self._step("every mail went or shows as failed", lambda: audit.mail(accepted, scene.may_repeat, scene.bounced))
        self._step("every file is whole", lambda: audit.files(acknowledged))
        self._step("no refused upload is left behind", self._uploads_left_behind)
        self._step("every check finished", audit.checks)
        self._step("every chain verifies", audit.chains)
        self._step("health is good again", self._problems_in_health)
        print(
            f"{Case.objects.count()} cases, {len(acknowledged)} acknowledged actions, "
            f"{Attachment.objects.count()} files, "
            f"{Deadline.objects.filter(state__in=('expired', 'withheld')).count()} deadlines run out, "
            f"{Mail.objects.count()} mails ({Mail.objects.filter(state='failed').count()} refused or bounced, "
            f"{len(accepted) - len(set(accepted))} repeated)."
        )

    def _play(self, strikes: Round, cases_each: int) -> None:
        self.scene.traffic.keep_busy(cases_each)
        with ExitStack() as lasting:
            for strike in strikes:
                time.sleep(strike.pause_seconds)
                lasting.enter_context(strike.fault.strike(self.scene))
                time.sleep(strike.pause_seconds)

    def _problems_in_health(self) -> list[str]:
        """The clock has just jumped, so the sweep seems to have stopped until it next runs."""
        health = self.scene.traffic.health
        with suppress(TimeoutError):
            eventually(lambda: health().status == 200, seconds=30, pause=0.5)
        return list(health().body["problems"])

    def _uploads_left_behind(self) -> Iterator[str]:
        """The sweep removes those that have been noted, and it may not have run since the last fault."""
        with suppress(TimeoutError):
            eventually(lambda: not StrayFile.objects.exists(), seconds=30, pause=0.5)
        for start in self.scene.refused_uploads:
            yield from (f"{path.name} was refused, and is stored" for path in self.scene.stack.files_beginning(start))

    def _step(self, name: str, do: Callable[[], Iterable[str] | None]) -> None:
        started = time.monotonic()
        verdict = "FAILED"
        try:
            found = list(do() or ())
            self.wrong.extend(found)
            verdict = "FAILED" if found else "ok"
        finally:
            print(f"{verdict:<7}{name} ({time.monotonic() - started:.0f} s)", flush=True)
