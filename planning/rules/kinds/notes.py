"""Rules that no check applies, and the conditions that say which trains are shown them."""

from dataclasses import replace
from functools import lru_cache

from planning.rules.columns import Column, Kind, one_of, text, yes_or_no
from planning.rules.kinds.stations import DAYS, HOURS, TRAINS

EVENTS = ("pathing", "reversing", "attaching or detaching", "turnround", "advertised time")


def _when(typed: str) -> str:
    return "; ".join(f"{days} {hours}".strip() for days, hours in periods_of(text(typed)))


@lru_cache(maxsize=512)
def periods_of(when: str) -> tuple[tuple[str, str], ...]:
    """Each days code with its hours, which are empty for all day."""
    periods = (period.strip().partition(" ") for period in when.split(";"))
    return tuple((DAYS.parse(days), HOURS.parse(hours) if hours else "") for days, _, hours in periods)


# The conditions are facts, so that giving them to a note does not make it another note.
KINDS = (
    Kind(
        "note",
        "Note",
        "A rule that no check applies. It is shown to a train that passes there and may meet its conditions",
        needs=("topic", "note"),
        conditions=(Column("topic", "What it is about, in a few words"),),
        facts=(
            replace(TRAINS, each=False),
            Column("when", "Days codes, each with any hours, such as SU; SX 16:00-19:00", _when, "on {}"),
            Column("heading", "The direction of the trains that a note is for", one_of("down", "up"), "{} trains"),
            Column("event", f"What a train must do there: {', '.join(EVENTS)}", one_of(*EVENTS), "with {}"),
            Column("remark", "yes if it is about the transcription", yes_or_no, "a remark on the transcription"),
            Column("bars_deeming", "yes if silence must not accept such a train", yes_or_no, "bars deemed acceptance"),
        ),
    ),
)
