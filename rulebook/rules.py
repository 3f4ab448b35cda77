"""The rules that the service checks against: the bundled packs, and the SRTs agreed since."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from planning import packs
from planning.changes import Change
from planning.phrases import counted
from planning.rules import Edition, Rule, Rules
from rulebook import timetables
from rulebook.models import AgreedSrt

_KEY = ("origin", "destination", "line", "pattern", "timing_load")


def rules_in_force() -> Rules:
    """Every network's rules together, because a train is checked wherever it runs."""
    return _with(tuple(AgreedSrt.objects.filter(in_force=True).order_by("id").values_list(*_KEY, "seconds", "source")))


def version_of(rules: Rules) -> str:
    return " ".join(f"{edition.pack}@{edition.digest}" for edition in rules.editions)


def enter_srts(changes: Iterable[Change], source: str) -> None:
    timetables.lock()
    for change in changes:
        key = {name: getattr(change, name) for name in _KEY}
        AgreedSrt.objects.filter(**key).update(in_force=False)
        AgreedSrt.objects.create(**key, seconds=change.new_seconds or 0, source=source)


def revoke_srts(source: str) -> None:
    timetables.lock()
    AgreedSrt.objects.filter(source=source).update(in_force=False)


@lru_cache(maxsize=4)
def _with(agreed: tuple[tuple[str, str, str, str, str, int, str], ...]) -> Rules:
    rules = packs.bundled()
    if not agreed:
        return rules
    values = [
        Rule("srt", "", at, to, "", line, seconds, {"pattern": pattern, "timing_load": load}, "", f"Agreed in {source}")
        for at, to, line, pattern, load, seconds, source in agreed
    ]
    digest = hashlib.sha256(repr(agreed).encode()).hexdigest()[:12]
    edition = Edition("agreed", "SRTs agreed here", "Each names its case.", f"{counted(len(values), 'SRT')}.", digest)
    return replace(rules, editions=(*rules.editions, edition), values=(*rules.values, *values))
