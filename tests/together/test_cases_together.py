"""Many cases of every kind at once, on all three networks, over the same few slots and values.

Each game is played twice through the API: with sweeps at random, and then move for move with a sweep at every deadline.
"""

import os
from collections import Counter
from contextlib import contextmanager
from datetime import timedelta
from random import Random

import pytest
from django.db import transaction

from consultations.engine.sweep import sweep
from consultations.mail import outbox
from consultations.models import Case, Deadline, Event
from foundation import current_time
from proposals.validation import runs
from rulebook import timetables
from rulebook.models import Edition
from rulebook.restrictions import possessions_between
from tests.together import guarantees, railway
from tests.together.ledger import Ledger
from tests.together.moves import SWEEP, Move
from tests.together.player import LAST_MOVE, Player

FIRST_SEED, _, LAST_SEED = os.environ.get("TPR_TEST_GAMES", "1-2").partition("-")
MOVES = 110
REFUSALS = (400, 403, 404, 409)


class Game:
    def __init__(self, world):
        self.world = world
        self.ledger = Ledger()
        self.clients = {}
        self.played = []
        self.last_seen = None

    def play(self, move):
        self.world.at(move.at)
        status = None
        if move.action == SWEEP:
            assert sweep().failed == 0
        else:
            if move.who not in self.clients:
                self.clients[move.who] = self.world.api(move.who)
            response = move.send(self.clients[move.who])
            status = response.status_code
            answer = response.json()
            # A failure shows the game so far.
            print(status, move)
            print("   ", answer.get("errors") or answer.get("detail") or (answer["reference"], answer["stage"]))
            if status not in REFUSALS:
                assert status in (200, 201)
                self.ledger.note(answer["reference"], move)
        # Path searches and impact assessments decide nothing, and would take most of the time.
        while runs.run_next():
            pass
        outbox.send_pending()
        self.played.append((move, status))
        return status

    def may_have_changed_the_railway(self):
        """Whether any outcome, or anything that one changes, differs from when this was last asked."""
        before = self.last_seen
        self.last_seen = [
            list(Case.objects.exclude(outcome="").values_list("reference", "outcome", "stage", "version")),
            list(Edition.objects.values_list("pk", "withdrawn")),
            timetables.version(),
            railway.psn_items(),
        ]
        return self.last_seen != before

    def check(self):
        for guarantee in guarantees.OF_THE_CASES:
            guarantee(self.ledger)
        if self.may_have_changed_the_railway():
            for guarantee in guarantees.OF_THE_RAILWAY:
                guarantee(self.ledger)

    def result(self):
        cases = {
            case.reference: {
                "state": (case.stage, case.outcome, case.decided_at, case.version),
                "consultees": list(case.consultees.values_list("organisation", "position", "may_appeal")),
            }
            for case in Case.objects.all()
        }
        values = [railway.srt_of(journey, railway.LAST_DAY) for journey in railway.WITH_A_VALUE]
        register = sorted(entry.reference for entry in possessions_between(railway.WEEK, railway.LAST_DAY))
        return cases | {"timetable": railway.runs(), "rules": values, "register": register, "psn": railway.psn_items()}


@contextmanager
def undone_afterwards(world):
    started = current_time.now()
    with transaction.atomic():
        yield Game(world)
        transaction.set_rollback(True)
    world.at(started)


def play_with_random_sweeps(game, seed):
    player = Player(Random(seed), game.ledger, starts=current_time.now(), moves=MOVES, is_mostly_trains=seed % 2 == 1)
    for _ in range(MOVES):
        game.play(player.next_move())
        game.check()
    game.play(Move(LAST_MOVE + timedelta(days=13), SWEEP))
    game.check()


def replay_with_prompt_sweeps(game, played):
    watch = guarantees.PossessionWatch(game.ledger)

    def play_and_watch(move):
        status = game.play(move)
        if game.may_have_changed_the_railway():
            watch.no_train_is_granted_through_one()
        return status

    for move, status in played:
        while due := Deadline.objects.filter(state=Deadline.State.OPEN, due_at__lte=move.at).first():
            play_and_watch(Move(due.due_at, SWEEP))
        assert play_and_watch(move) == status, f"The sweep changed the answer to: {move}"


@pytest.mark.slow
@pytest.mark.tour
@pytest.mark.parametrize("seed", range(int(FIRST_SEED), int(LAST_SEED or FIRST_SEED) + 1))
def test_the_guarantees_hold_and_the_result_is_the_same_whenever_the_sweep_ran(world, seed):
    railway.build(world)
    with undone_afterwards(world) as lazily:
        play_with_random_sweeps(lazily, seed)
        result = lazily.result()
        events = Counter(Event.objects.values_list("code", flat=True))
    print(events)
    print("Again, with a sweep at every deadline")
    with undone_afterwards(world) as promptly:
        replay_with_prompt_sweeps(promptly, lazily.played)
        assert promptly.result() == result
    assert events["decided"] >= 5
    assert events["appeal_determined"] >= 2
    assert events["deemed_accepted"] + events["deemed_agreed"] >= 1
