"""The rules that the service checks against: the bundled packs, the editions stored since, and BPLAN."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import cache, lru_cache
from uuid import UUID

from django.utils import timezone

from planning import packs, rules
from planning.phrases import counted, show_date
from planning.rules import Rule, Rules
from planning.rules.succession import Amendment, amended
from rulebook import bplan
from rulebook.models import Edition

_held: ContextVar[Callable[[], Rules] | None] = ContextVar("held", default=None)


@contextmanager
def rules_held() -> Iterator[None]:
    """Looks the rules up at most once. It is for putting things into words, and never for checking them."""
    token = _held.set(_held.get() or cache(_look_up))
    try:
        yield
    finally:
        _held.reset(token)


def rules_in_force() -> Rules:
    """Every network's rules together, because a train is checked wherever it runs. Values have their dates."""
    look_up = _held.get() or _look_up
    return look_up()


def _look_up() -> Rules:
    stored = rules_with(Edition.objects.filter(withdrawn="").only("token"))
    tokens = bplan.live_tokens()
    return _with_bplan(stored, tokens) if tokens else stored


def rules_with(editions: Iterable[Edition]) -> Rules:
    return _amended_by(tuple((edition.pk, edition.token) for edition in editions))


def rules_today() -> Rules:
    return rules_in_force().on(timezone.localdate())


def version_of(rules: Rules) -> str:
    return hashlib.sha256(" ".join(edition.digest for edition in rules.editions).encode()).hexdigest()[:16]


def values_of(edition: Edition) -> list[Rule]:
    return [replace(Rule.unpack(packed), source=edition.code, case=edition.case) for packed in edition.rules]


@lru_cache(maxsize=4)
def _amended_by(stored: tuple[tuple[int, UUID], ...]) -> Rules:
    editions = Edition.objects.filter(pk__in=[pk for pk, _ in stored]).select_related("imported_by__organisation")
    in_order = sorted(editions, key=lambda edition: (edition.starts, edition.place))
    return amended(packs.bundled(), map(_amendment, in_order)) if stored else packs.bundled()


@lru_cache(maxsize=2)
def _with_bplan(stored: Rules, tokens: bplan.Tokens) -> Rules:
    return Rules.combine((stored, bplan.as_rules(tokens)))


def _amendment(edition: Edition) -> Amendment:
    how = f"Imported by {edition.imported_by.organisation}" if edition.imported_by else f"Decided in {edition.case}"
    about = rules.Edition(
        pack=edition.code,
        title=str(edition),
        provenance=f"{how} on {show_date(timezone.localdate(edition.issued_at))}.",
        covers=f"{counted(len(edition.rules), 'value')}.",
        digest=edition.token.hex,
        starts=edition.starts,
    )
    return Amendment(about, values_of(edition), {(kind, route) for kind, route in edition.replaces})
