"""Rules that no check applies, and the conditions that say which trains are shown them."""

from dataclasses import replace
from functools import lru_cache

from planning.rules.columns import Column, Kind, one_of, text, yes_or_no
from planning.rules.kinds.train_columns import DAYS, HOURS, TRAINS

EVENTS = ("pathing", "reversing", "attaching or detaching", "turnround", "advertised time")


def _when(typed: str) -> str:
    return "; ".join(f"{days} {hours}".strip() for days, hours in periods_of(text(typed)))


@lru_cache(maxsize=512)
def periods_of(when: str) -> tuple[tuple[str, str], ...]:
    """Each days code with its hours, which are empty for all day."""
    periods = (period.strip().partition(" ") for period in when.split(";"))
    return tuple((DAYS.parse(days), HOURS.parse(hours) if hours else "") for days, _, hours in periods)


# When a note applies is listed under `facts`. Under `conditions` it would be part of the note's key, and an edition
# that narrowed a note would add a second one in place of replacing it.
KINDS = (
    Kind(
        name="note",
        label="Note",
        meaning="A rule that no check applies. It is shown to a train that passes there and may meet its conditions",
        needs=("topic", "note"),
        conditions=(
            Column(
                name="topic",
                meaning="What it is about, in a few words",
            ),
        ),
        facts=(
            replace(TRAINS, each=False),
            Column(
                name="when",
                meaning="Days codes, each with any hours, such as SU; SX 16:00-19:00",
                parse=_when,
                words="on {}",
            ),
            Column(
                name="heading",
                meaning="The direction of the trains that a note is for",
                parse=one_of("down", "up"),
                words="{} trains",
            ),
            Column(
                name="event",
                meaning=f"What a train must do there: {', '.join(EVENTS)}",
                parse=one_of(*EVENTS),
                words="with {}",
            ),
            Column(
                name="remark",
                meaning="yes if it is about the transcription",
                parse=yes_or_no,
                words="a remark on the transcription",
            ),
            Column(
                name="bars_deeming",
                meaning="yes if silence must not accept such a train",
                parse=yes_or_no,
                words="bars deemed acceptance",
            ),
        ),
    ),
)
