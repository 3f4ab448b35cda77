"""Faults that need a person. Health, the metrics and the banner on every page all read this one list."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Alarm:
    """Anyone can read `problem` in health, and every user reads `advice` after it, so neither names a case."""

    problem: str
    advice: str = ""
    # A page that helps to mend it. The link is shown to the users of infrastructure managers.
    address: str = ""
    link_text: str = ""


# It runs for every page, so it is quick and writes nothing. It gives None while all is well.
Check = Callable[[], Alarm | None]
_checks: dict[str, Check] = {}


def register(name: str, check: Check) -> None:
    """Call it from an app's `ready`. The name is the alarm's label in the metrics."""
    _checks[name] = check


def names() -> list[str]:
    return list(_checks)


def raised() -> dict[str, Alarm]:
    found = {name: _result_of(name, check) for name, check in _checks.items()}
    return {name: alarm for name, alarm in found.items() if alarm}


def _result_of(name: str, check: Check) -> Alarm | None:
    try:
        return check()
    except Exception:  # a broken check must neither take every page down nor look like good health
        log.exception("Could not check the alarm %s", name)
        return Alarm(problem=f"The check “{name}” could not be made.", advice="Tell your administrator.")
