"""Holds each case's models to its JSON: `content`, `facts`, and the content in its events.

It reads the JSON by its keys, and not through the readers that fill the models, so that it shares no mistake with them.
"""

from dataclasses import asdict
from datetime import datetime

from consultations.models import Case
from proposals.models import (
    Adoption,
    CapacityStudy,
    EasChange,
    PsnAmendment,
    RulesRevision,
    TprChangeProposal,
    ValueChange,
)
from tests.proposals import snapshots_of_trains

KINDS_THAT_CHANGE_VALUES = ("tpr_change", "rules_revision", "new_srts", "tovr")
EVENTS_THAT_REPEAT_CONTENT = ("notified",)


def check_every_case():
    for case in Case.objects.all():
        check(case)


def check(case):
    CHECKS[case.kind](case)
    check_adoption(case)
    snapshots_of_trains.check_waivers(case)
    if case.kind in KINDS_THAT_CHANGE_VALUES:
        check_value_changes(case)
    else:
        assert not case.value_changes.exists()


def as_text(day):
    return day.isoformat() if day else None


def check_value_changes(case):
    """The current rows are the case's content, and each submitted version has the rows of its event."""
    assert [asdict(change) for change in ValueChange.asked_by(case)] == case.content["changes"]
    stored = {}
    for row in case.value_changes.all():
        stored.setdefault((row.event_sequence, row.version), {})[row.number] = asdict(row.as_change())
    with_content = [
        event for event in case.events.exclude(code__in=EVENTS_THAT_REPEAT_CONTENT) if "content" in event.data
    ]
    kept = [event for event in with_content if event.data["version"] or event is with_content[-1]]
    assert stored == {
        (event.sequence, event.data["version"]): dict(enumerate(event.data["content"]["changes"], 1))
        for event in kept
        if event.data["content"]["changes"]
    }


def check_adoption(case):
    adoption = Adoption.of(case)
    if adoption is None:
        assert "adopted" not in case.facts
        return
    assert case.facts["adopted"] == {
        "starts": as_text(adoption.starts),
        "values": adoption.seconds(),
        "wording": [list(item) for item in adoption.wording()],
        "commentary": adoption.commentary,
    }


def assert_content_has(case, **expected):
    assert {name: case.content[name] for name in expected} == expected


def check_tpr_change(case):
    proposal = TprChangeProposal.of(case)
    assert_content_has(
        case,
        statement=proposal.statement,
        source_data=proposal.source_data,
        tried_first=proposal.tried_first,
        implementation_date=as_text(proposal.implementation_date),
        calculations=[{"calculator": row.calculator, **row.inputs} for row in proposal.calculations.all()],
    )


def check_rules_revision(case):
    revision = RulesRevision.of(case)
    rows = revision.wording_changes.all()
    assert_content_has(
        case,
        change_date=as_text(revision.change_date),
        source_data=revision.source_data,
        wording=[{"subject": row.subject, "text": row.text} for row in rows],
    )
    items = len(case.content["changes"]) + len(rows)
    assert [row.number for row in rows] == list(range(len(case.content["changes"]) + 1, items + 1))


def with_instants(item):
    return item | {name: datetime.fromisoformat(item[name]) for name in ("starts", "ends")}


def check_eas_change(case):
    change = EasChange.of(case)
    assert_content_has(case, statement=change.statement, implementation_date=as_text(change.implementation_date))
    assert [with_instants(item) for item in case.content["items"]] == [
        {
            "operation": row.operation,
            "place": row.place,
            "starts": row.starts,
            "ends": row.ends,
            "restriction": row.nature,
            "replaces": row.replaces,
        }
        for row in change.opportunities.all()
    ]


def check_psn_amendment(case):
    amendment = PsnAmendment.of(case)
    assert_content_has(
        case,
        psn=amendment.psn.reference,
        psn_version=amendment.based_on.number,
        withdraw=amendment.withdraws,
        changes=[change.stored() for change in amendment.proposed().values()],
    )


def check_capacity_study(case):
    study = CapacityStudy.of(case)
    assert_content_has(case, remit=study.remit, severity=study.severity_asked, category=study.category_asked)
    extension = {"delivery": as_text(study.later_delivery), "by_manager": study.later_delivery_is_managers}
    facts = {
        "severity": study.severity,
        "challenge": study.challenged_severity,
        "delivery": as_text(study.delivery),
        "extension": extension if study.later_delivery else None,
        "delivered": study.is_delivered,
    }
    assert case.facts == {name: value for name, value in facts.items() if value}


CHECKS = {
    "tpr_change": check_tpr_change,
    "rules_revision": check_rules_revision,
    "eas_change": check_eas_change,
    "psn_amendment": check_psn_amendment,
    "capacity_study": check_capacity_study,
    **snapshots_of_trains.CHECKS,
}
