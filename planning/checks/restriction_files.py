"""Reads the restrictions of use that `tpr check` is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from planning.errors import InputError
from planning.formats.psn_sheet import read_items
from planning.possessions import Possession, match, matched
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
            sheet = read_items(path.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read {path.name}: {error.strerror}.") from error
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from error
        if sheet.problems:
            raise InputError("\n".join(f"{path.name}: {problem}" for problem in sheet.problems))
        found.warnings += [f"{path.name}: {passed}" for passed in sheet.passed_over]
        for row in sheet.rows:
            place = row.parts["place"]
            nature = row.parts["restriction"]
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
