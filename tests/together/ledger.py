"""What the accepted moves asked for, and so what the railway should be, given the outcomes that stand."""

from collections import defaultdict
from dataclasses import replace

from consultations.models import Case
from tests.together import railway
from tests.together.moves import OPEN

STANDING = ("accept", "modify", "deemed_accepted", "varied")


class Ledger:
    def __init__(self):
        self.runs = {(headcode, day): departs for headcode, day, departs in railway.runs()}
        self.srts = {journey: railway.srt_of(journey, railway.LAST_DAY) for journey in railway.WITH_A_VALUE}
        self.psn_items = railway.psn_items()
        self.moves = defaultdict(list)

    def note(self, reference, move):
        self.moves[reference].append(move)

    def made(self, case, *actions):
        return [move for move in self.moves[case.reference] if move.action in actions]

    def asked(self, case):
        return self._latest_version(case).asked

    def _latest_version(self, case):
        """The one that was received last, whenever it was recorded."""
        return max(self.made(case, OPEN, "revise"), key=lambda move: (move.received or move.at, move.at))

    def granted(self, case):
        """What was asked for, as the decision and then any appeal changed it."""
        granted = self.asked(case)
        version_recorded = self._latest_version(case).at
        for move in self.made(case, "decide", "record_appeal_outcome", "decline"):
            if move.at < version_recorded:
                continue
            if move.action == "decline":
                granted = replace(granted, departs={})
            elif move.data.get("effect") == "set_aside":
                granted = self.asked(case)
            elif move.asked:
                changed = {name: value for name, value in vars(move.asked).items() if value}
                granted = replace(granted, **changed)
        return granted

    def standing(self):
        """Each case whose outcome stands, with what it granted, in the order of taking effect."""
        found = []
        for case in Case.objects.filter(outcome__in=STANDING, parent=None).order_by("submitted_at"):
            granted = self.granted(case)
            publications = [move.at for move in self.made(case, "publish") if move.at > case.decided_at]
            if case.kind == "nr_variation" and not publications:
                granted = replace(granted, departs={})
            found.append((min(publications, default=case.decided_at), case, granted))
        return [(case, granted) for _, case, granted in sorted(found, key=lambda entry: entry[0])]

    def replayed_runs(self):
        runs = dict(self.runs)
        for _, granted in self.standing():
            runs |= granted.departs
        return {key: departs for key, departs in runs.items() if departs is not None}

    def replayed_srt(self, journey, day):
        values = [
            (granted.starts, order, granted.srt)
            for order, (_, granted) in enumerate(self.standing())
            if granted.srt and granted.journey == journey and granted.starts <= day
        ]
        return max(values)[-1] if values else self.srts[journey]

    def replayed_psn_items(self):
        items = dict(self.psn_items)
        for _, granted in self.standing():
            items |= granted.psn_items
        return items

    def blocks(self):
        return {(granted.journey, granted.blocked_on) for _, granted in self.standing() if granted.blocked_on}
