"""Enters what PSNs, and decided access changes and variations, already hold. Their words are matched when read."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db import migrations
from django.db.models import F

STANDING = ("accept", "modify", "varied")
MODIFIED = ("modify", "varied")


def fill(apps: Any, schema_editor: Any) -> None:
    for psn in apps.get_model("proposals", "Psn").objects.order_by("pk"):
        enter_notice(apps, psn)
    for case, decision in standing_decisions(apps, "psn_amendment"):
        note_adoption(apps, case, decision)
    for case, _ in standing_decisions(apps, "eas_change", "nr_variation"):
        enter_case(apps, case)
    # Any check of a train that was made without the register is out of date.
    networks = apps.get_model("rulebook", "RegisterEntry").objects.values("network")
    apps.get_model("rulebook", "Timetable").objects.filter(network__in=networks).update(version=F("version") + 1)


def empty(apps: Any, schema_editor: Any) -> None:
    apps.get_model("proposals", "AdoptedItemChange").objects.all().delete()
    apps.get_model("proposals", "PsnAmendment").objects.update(issued=None)
    settled = apps.get_model("rulebook", "RegisterEntry").objects.exclude(origin="import")
    apps.get_model("proposals", "AccessOpportunity").objects.filter(entry__in=settled).update(entry=None)
    apps.get_model("rulebook", "RegisterWithdrawal").objects.exclude(case="").delete()
    settled.delete()


def standing_decisions(apps: Any, *kinds: str) -> Iterator[tuple[Any, dict[str, Any]]]:
    """In the order in which they were made. A rejection that was varied in words adopted nothing."""
    cases = apps.get_model("consultations", "Case").objects.filter(kind__in=kinds, outcome__in=STANDING)
    decisions = apps.get_model("consultations", "Event").objects.filter(code="decided").order_by("sequence")
    for case in list(cases.exclude(decided_at=None).order_by("decided_at", "pk")):
        decision = decisions.filter(case=case.pk).last()
        if decision and decision.data["outcome"] != "reject":
            yield case, decision.data


def columns_of(item: dict[str, Any]) -> dict[str, Any]:
    return {
        "place": item["place"],
        "starts": datetime.fromisoformat(item["starts"]),
        "ends": datetime.fromisoformat(item["ends"]),
        "nature": item["restriction"],
        "from_place": item.get("from_place", ""),
        "to_place": item.get("to_place", ""),
        "line_list": item.get("lines", ""),
    }


def enter_notice(apps: Any, psn: Any) -> None:
    """Each item of the latest version, as entered by the version that last changed it."""
    entry_model = apps.get_model("rulebook", "RegisterEntry")
    held: dict[str, tuple[dict[str, Any], Any]] = {}
    for version in psn.versions.select_related("case").order_by("number"):
        items = {} if version.withdrawn else version.items
        unchanged = {number: held[number] for number in items if number in held and held[number][0] == items[number]}
        held = {number: (item, version) for number, item in items.items()} | unchanged
    entry_model.objects.bulk_create(
        entry_model(
            network_id=psn.network_id,
            origin="psn",
            source=psn.reference,
            item=int(number),
            entered_at=version.issued_at,
            # Its panel's variation was recorded in words, and issued no version.
            modified_in_words=bool(version.case and version.case.outcome == "varied"),
            **columns_of(item),
        )
        for number, (item, version) in held.items()
    )


def note_adoption(apps: Any, case: Any, decision: dict[str, Any]) -> None:
    """The decision lists the changes that it adopted in order, without their numbers."""
    amendment = apps.get_model("proposals", "PsnAmendment").objects.get(pk=case.pk)
    versions = apps.get_model("proposals", "PsnVersion").objects
    amendment.issued = versions.get(case=case.pk, number=decision["psn_version"])
    amendment.save(update_fields=["issued"])
    declined = set(map(int, decision.get("declined", ())))
    numbers = [number for number in range(1, len(case.content["changes"]) + 1) if number not in declined]
    for number, change in zip(numbers, decision["adopted"], strict=False):
        after = columns_of(change["after"]) if change["after"] else {}
        offsets = {f"{name}_offset": after[name].utcoffset() for name in ("starts", "ends") if after}
        amendment.adopted_changes.create(
            number=number,
            operation=change["operation"],
            item_number=int(change["item"]) if change["item"] else None,
            new_number=int(change["new_item"]) if "new_item" in change else None,
            **after,
            **offsets,
        )


def enter_case(apps: Any, case: Any) -> None:
    entries = apps.get_model("rulebook", "RegisterEntry").objects
    if entries.filter(origin="case", source=case.reference).exists():
        return
    earlier = entries.filter(network=case.network_id, entered_at__lte=case.decided_at).exclude(source=case.reference)
    for number, item in enumerate(case.content["items"], 1):
        operation = item.get("operation", "add")
        for target in withdrawn_by(item, list(earlier)) if operation != "add" else ():
            why = f"Deleted or replaced by {case.reference}."
            target.withdrawals.create(case=case.reference, item=number, why=why, withdrawn_at=case.decided_at)
        if operation != "delete":
            entries.create(
                network_id=case.network_id,
                origin="case",
                source=case.reference,
                item=number,
                entered_at=case.decided_at,
                modified_in_words=case.outcome in MODIFIED,
                **columns_of(item),
            )


def withdrawn_by(item: dict[str, Any], earlier: list[Any]) -> list[Any]:
    """Only where the words leave no doubt, since a restriction that is wrongly left out lets trains through it."""
    if item["operation"] == "delete":
        sought = columns_of(item)
        return [
            entry
            for entry in earlier
            if (entry.starts, entry.ends) == (sought["starts"], sought["ends"])
            and (plain(entry.place), plain(entry.nature)) == (plain(sought["place"]), plain(sought["nature"]))
        ]
    named = [entry for entry in earlier if plain(item["replaces"]) in (plain(entry.source), plain(entry.place))]
    named = [entry for entry in named if not entry.withdrawals.exists()]
    return named if len(named) == 1 else []


def plain(words: str) -> list[str]:
    return re.findall(r"\w+", words.casefold())


class Migration(migrations.Migration):
    dependencies = (("proposals", "0015_no_places_by_default"), ("rulebook", "0010_no_places_by_default"))

    operations = (migrations.RunPython(fill, empty),)
