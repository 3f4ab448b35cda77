"""What a restriction's words and data come to under the rules that are loaded now.

Nothing here is stored, so words that cannot be matched today are matched as soon as their places are loaded.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from django.utils.functional import cached_property

from planning.dates.working_days import london_date
from planning.errors import InputError, quoted
from planning.possessions import UNKNOWN, Match, Possession, lines_in_words, match
from planning.possessions.matching import without_platforms
from planning.possessions.ways import Ways
from planning.rules import Rules
from rulebook.models.restrictions import ALL_LINES, RegisterEntry, Terms, split_lines
from rulebook.rules import rules_in_force
from rulebook.territory import Holding, Territory

_MOST_LINES = 15
_STORED_LINE = re.compile(r"(platform:)?([0-9]{1,2}[A-Z]?|[A-Z])")


@dataclass(frozen=True)
class Understanding:
    """`problems` say why trains cannot be checked against it. `routes` are the lines of route that it is on."""

    possession: Possession
    problems: tuple[str, ...]
    routes: tuple[str, ...]
    holding: Holding
    # Such as "Acton West (ACTONW) to Southall (STHALL)". Empty if the place is not matched.
    stretch: str

    @property
    def is_checked(self) -> bool:
        return not self.problems

    @property
    def effect(self) -> str:
        possession = self.possession
        if not possession.has_known_lines:
            return "Lines not known"
        lines = lines_in_words(possession.lines)
        return f"Blocks {lines}" if possession.blocks else f"Restricts {lines}, without blocking"

    def in_words(self) -> str:
        if self.problems:
            return f"Not checked. {' '.join(self.problems)}"
        return f"{self.stretch}. {self.effect}."


class Interpreter:
    """Reads the rules and the networks once, for any number of restrictions."""

    def __init__(self, territory: Territory | None = None) -> None:
        self.territory = territory or Territory()

    def of_entry(self, entry: RegisterEntry) -> Understanding:
        """Words that turn out to name another manager's railway block nothing there, but leave trains unchecked."""
        found = self.of_terms(entry.terms, entry.network_id, reference=f"{entry.reference} of {entry.source}")
        why = found.holding.why_not_for(self.territory.networks[entry.network_id])
        if not why:
            return found
        return replace(
            found,
            possession=replace(found.possession, tiplocs=(), routes=found.routes),
            problems=(f"{found.stretch} {why}.",),
            stretch="",
        )

    def of_terms(self, terms: Terms, network: str, reference: str = "") -> Understanding:
        """`network` is a code. It settles a name that two places share, and may be empty."""
        rules = self.territory.rules.on(london_date(terms.starts))
        own_routes = self._routes_by_network[network]
        found = _match(terms, rules, own_routes)
        section = rules.derived(Ways).section(found.tiplocs)
        ends = dict.fromkeys((*found.tiplocs[:1], *found.tiplocs[-1:]))
        return Understanding(
            possession=Possession(
                reference=reference,
                place=terms.place,
                tiplocs=found.tiplocs,
                lines=found.lines,
                starts=terms.starts,
                ends=terms.ends,
                nature=terms.nature,
                blocks=found.blocks,
                routes=own_routes,
            ),
            problems=found.problems,
            routes=tuple(sorted(section.routes)) if section else (),
            holding=self.territory.holding_of_places(found.tiplocs),
            stretch=" to ".join(map(rules.label, ends)),
        )

    def fault_in_data(self, terms: Terms, network: str) -> str:
        """Words may be left unmatched, but places and lines that are given as data may not."""
        found = self.of_terms(terms, network)
        tiplocs = found.possession.tiplocs
        if terms.from_place and not tiplocs:
            return found.problems[0]
        if len(tiplocs) > 1 and any(line.startswith("platform") for line in terms.lines):
            return "A platform is at one place, but this runs between two. Give it as its own restriction."
        return ""

    def contradiction(self, terms: Terms, network: str) -> str:
        """Empty unless its words and its data name parts of the railway that do not even touch."""
        as_data = self.of_terms(terms, network)
        in_words = self.of_terms(replace(terms, from_place="", to_place="", via_place=""), network)
        places = set(as_data.possession.tiplocs)
        if places and in_words.possession.tiplocs and places.isdisjoint(in_words.possession.tiplocs):
            return f"Its place is {in_words.stretch}, but its first and last places say {as_data.stretch}. Correct one."
        return ""

    def why_not_on(self, terms: Terms, network: str) -> str:
        """Empty unless its places are on a railway other than that network's."""
        found = self.of_terms(terms, network)
        why = found.holding.why_not_for(self.territory.networks[network])
        return f"{found.stretch} {why}." if why else ""

    @cached_property
    def _routes_by_network(self) -> dict[str, tuple[str, ...]]:
        routes: dict[str, tuple[str, ...]] = defaultdict(tuple)
        for code, network in sorted(self.territory.places.routes.items()):
            routes[network] += (code,)
        return routes


def read_lines(text: str) -> str:
    """The lines that a user typed, as they are stored. What it gives can be read again."""
    rules = rules_in_force()
    listed = split_lines(text)
    is_stored_form = all(_STORED_LINE.fullmatch(line) or _blocked(line, rules) == (line,) for line in listed)
    lines = listed if is_stored_form else _blocked(text.replace("platform:", "platform ").replace(",", " and "), rules)
    if UNKNOWN in lines or not listed:
        raise InputError(f"{quoted(text)} is not a list of lines. Write it like All, Up Relief, ML or Platform 3.")
    if len(lines) > _MOST_LINES:
        raise InputError(f"{len(lines)} lines is over the limit of {_MOST_LINES}. Write All, or divide them.")
    return ", ".join(dict.fromkeys(lines)) or ALL_LINES


def _blocked(lines: str, rules: Rules) -> tuple[str, ...]:
    return match("", f"{lines} blocked", rules).lines


def _match(terms: Terms, rules: Rules, routes: tuple[str, ...]) -> Match:
    """What is given as data comes before the words."""
    place = terms.place
    if terms.from_place:
        _, platforms = without_platforms(terms.place)
        ends = terms.from_place if terms.to_place == terms.from_place else terms.ends_given
        place = f"{ends} {platforms}".strip()
    found = rules.derived(_matcher)(place, terms.nature, routes=routes)
    if not terms.lines:
        return found
    return replace(found, lines=terms.lines_given, problems=() if found.tiplocs else found.problems[:1])


def _matcher(rules: Rules) -> Callable[..., Match]:
    return lru_cache(maxsize=8192)(partial(match, rules=rules))
