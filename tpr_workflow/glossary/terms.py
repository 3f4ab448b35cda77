import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from django.utils.text import slugify


@dataclass(frozen=True)
class Term:
    name: str
    meaning: str
    # Given for an abbreviation only.
    stands_for: str = ""
    clause: str = ""

    @property
    def anchor(self) -> str:
        return slugify(self.name)


@cache
def terms() -> tuple[Term, ...]:
    """In alphabetical order."""
    entries = tomllib.loads(files(__package__).joinpath("terms.toml").read_text(encoding="utf-8"))
    found = [Term(name, **entry) for name, entry in entries.items()]
    return tuple(sorted(found, key=lambda term: term.name.casefold()))
