"""Reads the restrictions of use that `tpr check` is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from planning.errors import InputError
from planning.formats import psn_sheet
from planning.possessions import Possession, match, matched
from planning.possessions.matching import without_platforms
from planning.rules import Rules


@dataclass
class Restrictions:
    """`warnings` say what was passed over, and what could not be matched."""

    possessions: list[Possession] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_restrictions(paths: Sequence[Path], rules: Rules) -> Restrictions:
    found = Restrictions()
    for path in paths:
        try:
            sheet = psn_sheet.read_restrictions(path.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read {path.name}: {error.strerror}.") from error
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from error
        if sheet.problems:
            raise InputError("\n".join(f"{path.name}: {problem}" for problem in sheet.problems))
        found.warnings += [f"{path.name}: {passed}" for passed in sheet.passed_over]
        for row in sheet.rows:
            place = _place_of(row.parts)
            nature = _nature_of(row.parts, rules)
            reference = f"{path.name}, {row.where}"
            found.warnings += [f"{reference}: {problem}" for problem in match(place, nature, rules).problems]
            found.possessions.append(
                matched(
                    reference=reference,
                    place=place,
                    starts=row.parts["starts"],
                    ends=row.parts["ends"],
                    nature=nature,
                    rules=rules,
                )
            )
    return found


def _place_of(parts: Mapping[str, Any]) -> str:
    """What is given as data comes before the words, as in the register."""
    words: str = parts.get("place", "")
    if "from_place" not in parts:
        return words
    ends = dict.fromkeys(parts[end] for end in ("from_place", "to_place") if end in parts)
    _, platforms = without_platforms(words)
    return f"{' to '.join(ends)} {platforms}".strip()


def _nature_of(parts: Mapping[str, Any], rules: Rules) -> str:
    words: str = parts.get("restriction", "")
    if "lines" in parts and match("", words, rules).blocks:
        return f"{parts['lines']} blocked"
    return words
