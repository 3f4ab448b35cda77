"""Rounding measured station dwells, alone or offset by spare time in the SRTs (National 1.9.6 to 1.9.14)."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from planning.calculators.figures import PLACES, named, running_time, several
from planning.calculators.working import BadFigures, Calculator, Input, Step, Working
from planning.durations import HALF_MINUTE, parse_minutes, parse_seconds, show_duration
from planning.errors import InputError, quoted
from planning.rounding import DWELL_TOLERANCE, STANDARD_DWELL, round_dwells

_OLD_STANDARD_DWELL = 45


def calculate(
    measured: list[int],
    current: list[int] | None,
    places: list[str] | None,
    source: str | None,
    technical_srts: list[int] | None,
    planned_srts: list[int] | None,
) -> Working:
    names = named(places, len(measured), "Station")
    steps = [Step(f"Measured values: {source.rstrip('.')}.", "National 1.9.6")] if source else []
    if current is None:
        steps.append(Step("With no current dwell given, the standard half minute is taken.", "National 1.9.16"))
    current = current or [STANDARD_DWELL]
    if len(current) not in (1, len(measured)):
        raise BadFigures(current=f"Give one value for all the stations, or {len(measured)}.")
    if len(current) == 1:
        current = current * len(measured)
    deficit = sum(measured) - sum(current)
    figures: dict[str, float | bool] = {"deficit_seconds": deficit}
    cautions: list[Step] = []

    is_offset = False
    if technical_srts or planned_srts:
        if not (technical_srts and planned_srts and len(technical_srts) == len(planned_srts)):
            raise BadFigures(planned_srts="Give a technical and a planned SRT for each link of the section.")
        surplus = sum(planned_srts) - sum(technical_srts)
        is_offset = 0 < deficit <= surplus
        figures |= {"srt_surplus_seconds": surplus, "offset_accepted": is_offset}
        steps.append(Step(_offset_in_words(deficit, surplus), "National 1.9.11"))
    if is_offset:
        planned = current
        shortfalls = list(accumulate(taken - allowed for taken, allowed in zip(measured, current, strict=True)))
        cautions.append(Step("These SRTs must not also offset another SRT or dwell.", "National 1.9.12"))
        cautions.append(Step("Record in the route's rules that the dwells depend on them.", "National 1.9.13"))
    else:
        planned, shortfalls = round_dwells(measured, current)
        steps += _rounding_steps(names, measured=measured, current=current, planned=planned, shortfalls=shortfalls)
        cautions += _shortfall(measured, planned)
    headings = "Station", "Measured", "Current", "Cumulative shortfall", "Proposed"
    rows = zip(names, measured, current, shortfalls, planned, strict=True)
    table = [headings, *((name, *(f"{value} s" for value in values)) for name, *values in rows)]
    return Working(
        kind="dwell",
        technical=measured,
        planning=planned,
        steps=steps,
        table=table,
        cautions=cautions,
        figures=figures,
    )


def _offset_in_words(deficit: int, surplus: int) -> str:
    if deficit <= 0:
        return "Together the current dwells cover the measured ones, so there is nothing for the SRTs to offset."
    srts = f"{abs(surplus)} s {'over' if surplus >= 0 else 'under'} their technical values"
    verdict = "the offset is accepted, and the dwells stay" if surplus >= deficit else "they cannot offset the dwells"
    return f"The dwells are {deficit} s short. The planned SRTs are {srts}, so {verdict}."


def _rounding_steps(
    names: Sequence[str], measured: list[int], current: list[int], planned: list[int], shortfalls: list[int]
) -> Iterator[Step]:
    yield Step("Along the section, count how far the current dwells fall short of the measured.", "National 1.9.7")
    for name, taken, before, after, count in zip(names, measured, current, planned, shortfalls, strict=True):
        then = f"so {taken} s rounds up to {show_duration(after)} and the count starts again"
        if after != before and count >= DWELL_TOLERANCE:
            yield Step(f"At {name} the count reaches {count} s, {then}.", "National 1.9.8")
        elif after != before:
            yield Step(f"{name} alone is {taken - before} s short, {then}.", "National 1.9.9")
    if planned == current:
        yield Step(f"No shortfall reaches {DWELL_TOLERANCE} s, so the dwells stay.", "National 1.9.8, 1.9.9")


def _shortfall(measured: list[int], planned: list[int]) -> Iterator[Step]:
    if (short := sum(measured) - sum(planned)) <= 0:
        return
    if _OLD_STANDARD_DWELL in planned:
        yield Step(f"The section is {short} s short, so its 45-second dwells should not be kept.", "National 1.9.14")
    else:
        yield Step(f"The section is left {short} s short. It should cover the measured total.", "National 1.9.7")


def _current(text: str) -> int:
    """Dwells are quoted both ways: 30 and 45 are seconds, and ½, 1 and 1½ are minutes."""
    value = parse_seconds(text) if text.isdecimal() and len(text) > 1 else parse_minutes(text)
    if value % HALF_MINUTE and value != _OLD_STANDARD_DWELL:
        raise InputError(f"{quoted(text)} is not a planned dwell. Write it like 30, 45 or 60 (seconds), or 1½.")
    return value


def _planned_srt(text: str) -> int:
    if text.isdecimal() and len(text) > 1:
        raise InputError(f"{quoted(text)} could be minutes or seconds. Write it like 2½, 2:30 or 150s.")
    if (value := parse_minutes(text)) % HALF_MINUTE:
        raise InputError(f"{quoted(text)} is not a multiple of half a minute.")
    return value


DWELL = Calculator(
    name="dwell",
    title="Station dwells",
    summary=(
        "Rounds measured dwells along a section, from your figures or a file of observations, and offsets them by SRTs."
    ),
    clauses="National 1.9.6 to 1.9.14",
    inputs=(
        Input(
            name="measured",
            label="Measured dwells",
            help="The mean at each station in seconds, in running order, like 61 38 28.",
            parse=several(parse_seconds),
            required=True,
            many=True,
        ),
        Input(
            name="current",
            label="Current dwells",
            help="Like 60 30 30, or one for all. If empty, the standard 30 seconds.",
            parse=several(_current),
            many=True,
        ),
        PLACES,
        Input(
            name="source",
            label="Source of the measurements",
            help="It is shown in the working.",
            parse=str,
        ),
        Input(
            name="technical_srts",
            label="Technical SRTs of the section",
            help="Only to offset the dwells by them. Like 2:34 3:12.",
            parse=several(running_time),
            many=True,
        ),
        Input(
            name="planned_srts",
            label="Planned SRTs of the section",
            help="Needed with the technical SRTs. Like 2½ 3.",
            parse=several(_planned_srt),
            many=True,
            sometimes_needed=True,
        ),
    ),
    calculate=calculate,
    example={"measured": "61 38 28 31 32 36", "current": "60 30 30 30 30 30"},
    figures={"deficit_seconds": "integer", "srt_surplus_seconds": "integer", "offset_accepted": "boolean"},
)
