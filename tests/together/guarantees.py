"""What must hold after every move."""

from collections import Counter

from consultations.models import Case, Deadline, Event, Mail
from consultations.models.deadline import Chaser
from consultations.record.visibility import visible_cases
from participants.models import Organisation
from rulebook.restrictions import possessions_between
from tests.together import railway
from tests.together.proposing import NEXT_TIMETABLE


def no_manager_changes_anothers_railway(ledger):
    for case, granted in ledger.standing():
        deciders = {move.who for move in ledger.made(case, "decide")}
        journey = granted.journey
        # A restriction is on one stretch, which for every journey is on its first network.
        for network in journey.networks if case.kind == "tovr" else journey.networks[:1]:
            manager = railway.MANAGERS[network][0]
            assert case in visible_cases(Organisation.objects.get(pk=manager)), f"{manager} cannot see {case}"
            assert case.mails.filter(organisation=manager).exists(), f"{manager} was not told of {case}"
            is_deemed = case.events.filter(code="deemed_accepted").exists()
            if case.outcome != "varied" and not is_deemed:
                assert deciders & set(railway.MANAGERS[network]), f"{manager} did not answer {case}"


def no_train_runs_twice(ledger):
    runs = railway.runs()
    trains = Counter((headcode, day) for headcode, day, _ in runs)
    paths = Counter((headcode[1], day, departs) for headcode, day, departs in runs)
    assert not [train for train, times in trains.items() if times > 1]
    assert not [path for path, times in paths.items() if times > 1]


def no_right_is_lost_without_notice_and_silence(ledger):
    for case in Case.objects.exclude(submitted_at=None):
        for consultee in case.consultees.filter(may_appeal=False):
            code = consultee.organisation_id
            assert code not in (case.proposer_id, railway.UNREACHABLE), f"{code} lost its right on {case}"
            missed = case.deadlines.filter(about=code, name__in=("respond", "bid"), state=Deadline.State.EXPIRED)
            assert any(_had_notice_and_was_silent(deadline, ledger) for deadline in missed), f"{code} on {case}"
    for deadline in Deadline.objects.filter(name="appeal", state=Deadline.State.EXPIRED, is_current=True):
        assert _had_notice_and_was_silent(deadline, ledger), f"{deadline.about_id} on {deadline.case}"


def _had_notice_and_was_silent(deadline, ledger):
    notices = deadline.case.mails.filter(organisation=deadline.about_id, state=Mail.State.SENT)
    sent = [
        move.received or move.at
        for move in ledger.made(deadline.case, deadline.name)
        if move.party == deadline.about_id
    ]
    was_silent = not any(deadline.started_at <= received < deadline.due_at for received in sent)
    return was_silent and notices.filter(delivered_at__range=(deadline.started_at, deadline.due_at)).exists()


def no_open_case_is_forgotten(ledger):
    for case in Case.objects.exclude(submitted_at=None):
        if not case.procedure.stage(case.stage).final:
            has_a_clock = case.deadlines.filter(state=Deadline.State.OPEN).exists()
            assert has_a_clock or Chaser.objects.filter(case=case).exists(), f"{case} waits at {case.stage}"


def the_timetable_is_a_replay(ledger):
    """A slot that cannot be put back, because a later case has its path, is left out only if the manager was told."""
    actual = {(headcode, day): departs for headcode, day, departs in railway.runs()}
    replayed = ledger.replayed_runs()
    told_of = " ".join(
        clash for event in Event.objects.filter(code="outcome_clashed") for clash in event.data["clashes"]
    )
    differences = {
        key: (actual.get(key), replayed.get(key))
        for key in actual | replayed
        if actual.get(key) != replayed.get(key) and key[0] not in told_of
    }
    assert not differences


def the_rules_are_a_replay(ledger):
    for journey in railway.WITH_A_VALUE:
        for day in (*railway.DAYS[::2], NEXT_TIMETABLE):
            assert railway.srt_of(journey, day) == ledger.replayed_srt(journey, day), f"{journey.stretch} on {day}"


def the_register_is_a_replay(ledger):
    assert railway.psn_items() == ledger.replayed_psn_items()
    registered = {(entry.place, entry.starts.date()) for entry in possessions_between(railway.WEEK, railway.LAST_DAY)}
    assert registered == {(journey.stretch, day) for journey, day in ledger.blocks()}


OF_THE_CASES = (no_right_is_lost_without_notice_and_silence, no_open_case_is_forgotten)
OF_THE_RAILWAY = (
    no_manager_changes_anothers_railway,
    no_train_runs_twice,
    the_timetable_is_a_replay,
    the_rules_are_a_replay,
    the_register_is_a_replay,
)


class PossessionWatch:
    """Looks after each step. A train that was there before the possession is the manager's to move."""

    def __init__(self, ledger):
        self.ledger = ledger
        self.imported = set(railway.runs())
        self.runs = self.imported
        self.blocks = set()

    def no_train_is_granted_through_one(self):
        runs = set(railway.runs())
        blocks = {(journey.letter, day) for journey, day in self.ledger.blocks()}
        for headcode, day, departs in runs - self.runs - self.imported:
            is_blocked = (headcode[1], day) in blocks & self.blocks and departs < 15 * railway.HOUR
            assert not is_blocked, f"{headcode} was granted through a possession on {day}"
        self.runs = runs
        self.blocks = blocks
