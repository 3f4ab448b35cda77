"""Fills the models from the snapshots that stored cases and their events hold. The snapshots are left as they are."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.db import migrations

CASES_AT_ONCE = 200
ROWS_AT_ONCE = 500
KINDS_THAT_CHANGE_VALUES = ("tpr_change", "rules_revision", "new_srts", "tovr")
EVENTS_THAT_SET_CONTENT = ("drafted", "submitted", "revised", "srts_needed", "srts_proposed")
# Rows come before the models that they belong to.
FILLED = (
    "ValueChange",
    "AdoptedValue",
    "AdoptedWording",
    "Adoption",
    "Calculation",
    "TprChangeProposal",
    "WordingChange",
    "RulesRevision",
    "AccessOpportunity",
    "EasChange",
    "PsnItemChange",
    "PsnAmendment",
    "CapacityStudy",
)


class NewRow(NamedTuple):
    model: str
    fields: dict[str, Any]


class Recorded(NamedTuple):
    """The changes to values in one event's content."""

    sequence: int
    version: int
    changes: list[dict[str, Any]]


def fill(apps: Any, schema_editor: Any) -> None:
    cases = apps.get_model("consultations", "Case").objects.only("kind", "version", "event_count", "content", "facts")
    last_key = 0
    while batch := list(cases.filter(pk__gt=last_key).order_by("pk")[:CASES_AT_ONCE]):
        last_key = batch[-1].pk
        by_model = defaultdict(list)
        for row in rows_of_batch(apps, batch):
            by_model[row.model].append(row.fields)
        for name in reversed(FILLED):
            model = apps.get_model("proposals", name)
            model.objects.bulk_create((model(**fields) for fields in by_model[name]), batch_size=ROWS_AT_ONCE)


def empty(apps: Any, schema_editor: Any) -> None:
    for name in FILLED:
        apps.get_model("proposals", name).objects.all().delete()


def rows_of_batch(apps: Any, cases: list[Any]) -> Iterator[NewRow]:
    recorded = changes_recorded(apps, [case.pk for case in cases if case.kind in KINDS_THAT_CHANGE_VALUES])
    for case in cases:
        if case.kind in KINDS_THAT_CHANGE_VALUES:
            yield from value_changes(case, recorded[case.pk])
        if "adopted" in case.facts:
            yield from adoption(case)
        match case.kind:
            case "tpr_change":
                yield from tpr_change(case)
            case "rules_revision":
                yield from rules_revision(case)
            case "eas_change":
                yield from eas_change(case)
            case "psn_amendment":
                yield from psn_amendment(apps, case)
            case "capacity_study":
                yield capacity_study(case)


def changes_recorded(apps: Any, case_keys: list[int]) -> dict[int, list[Recorded]]:
    events = apps.get_model("consultations", "Event").objects
    wanted = events.filter(case__in=case_keys, code__in=EVENTS_THAT_SET_CONTENT).order_by("case", "sequence")
    recorded = defaultdict(list)
    for case_key, sequence, data in wanted.values_list("case", "sequence", "data").iterator(CASES_AT_ONCE):
        recorded[case_key].append(Recorded(sequence, data["version"], data["content"].get("changes", [])))
    return recorded


def value_changes(case: Any, recorded: list[Recorded]) -> Iterator[NewRow]:
    """Those of every submitted version, and of a draft only as it stands."""
    current = case.content.get("changes", [])
    # Asking the manager for new SRTs emptied a case's changes without an event that holds its content.
    if not recorded or recorded[-1].changes != current:
        recorded = [*recorded, Recorded(case.event_count, case.version, current)]
    for content in recorded:
        is_current = content is recorded[-1]
        if content.version == 0 and not is_current:
            continue
        for number, change in enumerate(content.changes, 1):
            fields = {
                "case_id": case.pk,
                "version": content.version,
                "event_sequence": content.sequence,
                "is_current": is_current,
                "number": number,
                "rule_kind": change["kind"],
            }
            yield NewRow("ValueChange", fields | {name: value for name, value in change.items() if name != "kind"})


def adoption(case: Any) -> Iterator[NewRow]:
    adopted = case.facts["adopted"]
    yield NewRow("Adoption", {"case_id": case.pk, "starts": adopted["starts"], "commentary": adopted["commentary"]})
    for number, seconds in adopted["values"].items():
        yield NewRow("AdoptedValue", {"adoption_id": case.pk, "number": int(number), "seconds": seconds or 0})
    for number, (subject, text) in enumerate(adopted["wording"], 1):
        yield NewRow("AdoptedWording", {"adoption_id": case.pk, "number": number, "subject": subject, "text": text})


def tpr_change(case: Any) -> Iterator[NewRow]:
    names = ("statement", "source_data", "tried_first", "implementation_date")
    yield NewRow("TprChangeProposal", {"case_id": case.pk} | {name: case.content[name] for name in names})
    for number, calculation in enumerate(case.content.get("calculations", ()), 1):
        inputs = {name: text for name, text in calculation.items() if name != "calculator"}
        fields = {"proposal_id": case.pk, "number": number, "calculator": calculation["calculator"], "inputs": inputs}
        yield NewRow("Calculation", fields)


def rules_revision(case: Any) -> Iterator[NewRow]:
    content = case.content
    fields = {"case_id": case.pk, "change_date": content["change_date"], "source_data": content["source_data"]}
    yield NewRow("RulesRevision", fields)
    for number, item in enumerate(content["wording"], len(content["changes"]) + 1):
        fields = {"revision_id": case.pk, "number": number, "subject": item["subject"], "text": item["text"]}
        yield NewRow("WordingChange", fields)


def restriction(item: dict[str, str]) -> dict[str, Any]:
    return {
        "place": item["place"],
        "starts": datetime.fromisoformat(item["starts"]),
        "ends": datetime.fromisoformat(item["ends"]),
        "nature": item["restriction"],
    }


def eas_change(case: Any) -> Iterator[NewRow]:
    names = ("statement", "implementation_date")
    yield NewRow("EasChange", {"case_id": case.pk} | {name: case.content[name] for name in names})
    for number, item in enumerate(case.content["items"], 1):
        fields = {"change_id": case.pk, "number": number, "operation": item["operation"], "replaces": item["replaces"]}
        yield NewRow("AccessOpportunity", fields | restriction(item))


def psn_amendment(apps: Any, case: Any) -> Iterator[NewRow]:
    content = case.content
    versions = apps.get_model("proposals", "PsnVersion").objects.only("pk")
    based_on = versions.get(psn__reference=content["psn"], number=content["psn_version"])
    yield NewRow("PsnAmendment", {"case_id": case.pk, "based_on_id": based_on.pk, "withdraws": content["withdraw"]})
    for number, change in enumerate(content["changes"], 1):
        fields = {
            "amendment_id": case.pk,
            "number": number,
            "operation": change["operation"],
            "item_number": int(change["item"]) if change["item"] else None,
        }
        if change["after"]:
            fields |= restriction(change["after"])
            fields["starts_offset"] = fields["starts"].utcoffset()
            fields["ends_offset"] = fields["ends"].utcoffset()
        yield NewRow("PsnItemChange", fields)


def capacity_study(case: Any) -> NewRow:
    extension = case.facts.get("extension", {})
    fields = {
        "case_id": case.pk,
        "remit": case.content["remit"],
        "severity_asked": case.content["severity"],
        "category_asked": case.content["category"],
        "severity": case.facts["severity"],
        "challenged_severity": case.facts.get("challenge", ""),
        "delivery": case.facts.get("delivery"),
        "later_delivery": extension.get("delivery"),
        "later_delivery_is_managers": extension.get("by_manager", False),
        "is_delivered": case.facts.get("delivered", False),
    }
    return NewRow("CapacityStudy", fields)


class Migration(migrations.Migration):
    dependencies = (("proposals", "0006_proposal_models"),)
    operations = (migrations.RunPython(fill, empty),)
