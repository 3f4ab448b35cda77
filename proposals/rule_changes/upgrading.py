"""Brings in the other managers whose values a case that is still open would change."""

from typing import Any

from consultations.actions.stages import WITHDRAWN
from consultations.models import Case, FurtherNetwork
from proposals.kind import proposal_of
from proposals.rule_changes.changes import holding_of
from rulebook.routes import is_migrated
from rulebook.territory import Territory, reached_by

_KINDS = ("tpr_change", "rules_revision", "new_srts")


def reach_other_networks(**signal: Any) -> None:
    """Runs after each migration, and not in one, because it needs the rules. Cases may be older than this check."""
    if not is_migrated():
        return
    undecided = Case.objects.filter(kind__in=_KINDS, submitted_at__isnull=False, decided_at=None, outcome="")
    for case in undecided.exclude(stage=WITHDRAWN).filter(further_networks=None):
        territory = Territory(claimant=case.network_id)
        holdings = [holding_of(change, territory) for change in proposal_of(case).changes()]
        for network in reached_by(holdings, besides=case.network_id):
            FurtherNetwork.objects.create(case=case, network=network, part=FurtherNetwork.Part.IS_TOLD)
