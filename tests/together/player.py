"""Chooses each move at random from where the cases now stand. Now and then it is out of turn, or by the wrong party."""

from collections import Counter
from datetime import timedelta
from typing import NamedTuple

from consultations.engine import permissions
from consultations.models import Case
from consultations.procedure import Action
from consultations.record.visibility import accesses_to
from consultations.refusals import Refused
from tests.together import acting, proposing, railway
from tests.together.moves import OPEN, SWEEP, Asked, Move
from tests.world import london

# Every deadline that a move starts has run out before the trains run.
LAST_MOVE = london("2026-11-20 09:00")
_KINDS = {
    "tovr": 18,
    "tpr_change": 3,
    "eas_change": 2,
    "nr_variation": 3,
    "psn_amendment": 2,
    "rules_revision": 1,
    "capacity_study": 0.5,
}
_ABOUT_TRAINS = ("nr_variation", "eas_change", *["tovr"] * 12)
_BY_THE_MANAGER = ("nr_variation", "psn_amendment", "rules_revision")
_ALL_MANAGERS = ("NR", "RFLI", "HAL")
# The weight of opening a case, beside those of the actions.
_OPENING = 9
_SLIP = 0.05


class _Choice(NamedTuple):
    weight: float
    case: Case
    action: Action
    parties: list[str]


class Player:
    def __init__(self, random, ledger, starts, moves, is_mostly_trains):
        self.random = random
        self.ledger = ledger
        self.is_mostly_trains = is_mostly_trains
        self.now = starts
        self.pace = (LAST_MOVE - starts) / moves
        self.due = starts
        self.opened = 0
        self.tries = Counter()
        # Most cases of one game are on the same journey, so that they meet.
        self.busiest = random.choice(railway.JOURNEYS)
        # The first of each kind come early, so that a mixed game has them all.
        self.to_open = random.sample(list(_KINDS), len(_KINDS))

    def next_move(self):
        self._wait()
        if self.random.random() < 0.06:
            return Move(self.now, SWEEP)
        choices = list(self._choices())
        weights = [choice.weight for choice in choices]
        opening = 3 * _OPENING if self.is_mostly_trains else _OPENING
        if self.random.random() * (sum(weights) + opening) < opening:
            return self._open()
        (choice,) = self.random.choices(choices, weights)
        self.tries[choice.case.reference, choice.case.stage, choice.case.stage_since, choice.action.name] += 1
        is_a_slip = self.random.random() < _SLIP
        party = self.random.choice((*acting.OPERATORS, *_ALL_MANAGERS) if is_a_slip else choice.parties)
        return self._act(choice.case, choice.action, party)

    def _wait(self):
        """Moves come in bursts, with gaps of days in which deadlines pass."""
        self.now += timedelta(minutes=7)
        self.due += self.pace
        if self.random.random() < 0.12:
            self.now = max(self.now, self.due.replace(second=0, microsecond=0))

    def _choices(self):
        for case in Case.objects.select_related("network__manager", "proposer").order_by("reference"):
            accesses = [access for access in accesses_to(case) if access.organisation.pk != railway.UNREACHABLE]
            for action in case.procedure.actions:
                if action.name in acting.ACTIONS and (keenness := self._keenness(case, action)):
                    weight, _ = acting.ACTIONS[action.name]
                    is_overtaken = case.stage not in action.stages
                    parties = [access.organisation.pk for access in accesses if access.party & action.by]
                    if not is_overtaken:
                        parties = [access.organisation.pk for access in accesses if self._may(access, action)]
                    if parties:
                        yield _Choice(weight * keenness, case, action, parties)

    def _may(self, access, action):
        try:
            permissions.check(access, None, action, self.now)
        except Refused:
            return False
        return True

    def _keenness(self, case, action):
        tried = 0.5 ** self.tries[case.reference, case.stage, case.stage_since, action.name]
        if case.stage in action.overtaken_in and case.stage not in action.stages:
            is_recent = self.now - case.stage_since < timedelta(days=8)
            likely = 4 if case.outcome == "deemed_accepted" and action.name != "appeal" else 0.05
            return likely * tried if is_recent else 0
        if case.stage not in action.stages or (case.parent_id and action.name == "revise"):
            return 0
        if action.name == "decide" and case.kind == "tovr" and int(case.reference[-1]) % 2:
            return 0.01  # so that some are left to silence
        return tried

    def _open(self):
        random = self.random
        self.opened += 1
        (kind,) = random.choices(list(_KINDS), list(_KINDS.values()))
        if self.is_mostly_trains:
            kind = random.choice(_ABOUT_TRAINS)
        elif self.to_open and self.opened % 2:
            kind = self.to_open.pop()
        journey = self.busiest if random.random() < 0.6 else random.choice(railway.JOURNEYS)
        if kind in ("tpr_change", "rules_revision") and journey not in railway.WITH_A_VALUE:
            journey = random.choice(railway.WITH_A_VALUE)
        data, asked = proposing.PROPOSALS[kind](random, journey, self.opened)
        data["network"] = asked.journey.networks[0]
        if random.random() < _SLIP and kind != "capacity_study":
            data["network"] = random.choice(list(railway.MANAGERS))
        who = railway.MANAGERS[data["network"]][0] if kind in _BY_THE_MANAGER else "XR"
        return Move(self.now, OPEN, who=who, party=who, data=data | {"kind": kind}, asked=asked)

    def _act(self, case, action, party):
        random = self.random
        asked = self.ledger.asked(case.parent or case)
        _, fill = acting.ACTIONS[action.name]
        given = fill(random, case, Asked(asked.journey) if case.parent_id else asked)
        managers = [code for network in asked.journey.networks for code in railway.MANAGERS[network]]
        move = {"who": party, "party": party, "data": given.data}
        is_overtaken = case.stage not in action.stages
        if action.recordable and party in acting.OPERATORS and (is_overtaken or random.random() < 0.25):
            ago = timedelta(minutes=random.choice((11, 3 * 60, 30 * 60, 4 * 24 * 60)))
            received = max((case.stage_since if is_overtaken else self.now) - ago, case.submitted_at)
            receipt = {"on_behalf_of": party, "received_at": received.isoformat(), "received_by": "email"}
            move |= {"who": managers[0], "received": received, "data": given.data | receipt}
        return Move(self.now, action.name, reference=case.reference, files=given.files, asked=given.asked, **move)
