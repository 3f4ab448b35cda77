"""Rounding a run of technical running times (National 1.4.7 to 1.4.11, CCOS 7.4.8 and 7.4.9, Heathrow 5.1.2)."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate

from planning.calculators.figures import PLACES, UPLIFT, choice, clock, named, nearest, running_time, several, shown
from planning.calculators.working import BadFigures, Calculator, Input, Step, Working
from planning.durations import HALF_MINUTE, show_duration, show_minutes
from planning.rounding import UPLIFTS, USUAL_DRIFT, round_run, round_run_down, round_run_on_totals, round_srt

METHODS = {"national": "National", "ccos": "Crossrail core (CCOS)", "heathrow": "Heathrow"}


def calculate(technical: list[int], method: str, uplift: Fraction | None, places: list[str] | None) -> Working:
    names = named(places, len(technical), "Link")
    # The National method has no uplift of its own.
    own_uplift = UPLIFTS.get(method)
    if uplift is None:
        uplift = Fraction(own_uplift.percentages[0] if own_uplift else 0)
    if own_uplift and uplift not in own_uplift.percentages:
        allowed = " or ".join(f"{percentage}%" for percentage in own_uplift.percentages)
        raise BadFigures(uplift=f"The uplift for this method is {allowed} ({own_uplift.clause}).")
    uplifted = [seconds * (100 + uplift) / 100 for seconds in technical]
    clause = own_uplift.clause if own_uplift else "National 1.4.5"
    steps = [Step(f"Add {shown(uplift)}% to each technical value.", clause)] if uplift else []
    if own_uplift:
        planned = round_run_down(uplifted)
        steps.append(Step("Round the running total down at each point on the way, and up at the last.", clause))
        cautions = list(_beyond_half_a_minute(names, uplifted, planned, clause))
    else:
        whole = [nearest(seconds) for seconds in uplifted]
        planned = round_run(whole)
        steps += _national_steps(names, whole, planned)
        cautions = list(_national_cautions(names, whole, planned))
        if uplift:
            cautions.append(Step("All affected parties must agree to the uplift. Give it as your reason.", clause))
    headings = "Link", "Technical", "Total with uplift" if uplift else "Technical total", "SRT", "SRT total", "Drift"
    columns = zip(names, technical, map(nearest, accumulate(uplifted)), planned, accumulate(planned), strict=True)
    rows = [
        (name, clock(seconds), clock(due), show_minutes(srt), show_minutes(total), f"{total - due:+} s")
        for name, seconds, due, srt, total in columns
    ]
    return Working(
        kind="srt",
        technical=technical,
        planning=planned,
        steps=steps,
        table=[headings, *rows],
        cautions=cautions,
    )


def _national_steps(names: Sequence[str], technical: list[int], planned: list[int]) -> Iterator[Step]:
    yield Step("Round each link to the nearest half minute. 15 and 45 seconds go up.", "National 1.4.7 to 1.4.9")
    for position, (name, seconds, srt) in enumerate(zip(names, technical, planned, strict=True), 1):
        if srt != round_srt(seconds):
            is_last = position == len(names)
            why = "the last is rounded on the running total" if is_last else "the total would then be 30 s or more out"
            alone = show_duration(round_srt(seconds))
            yield Step(f"{name} alone rounds to {alone}, but {why}: {show_duration(srt)}.", "National 1.4.11")


def _national_cautions(names: Sequence[str], technical: list[int], planned: list[int]) -> Iterator[Step]:
    drifts = accumulate(srt - seconds for srt, seconds in zip(planned, technical, strict=True))
    if far := [name for name, drift in zip(names, drifts, strict=True) if abs(drift) > USUAL_DRIFT]:
        other = ", ".join(map(show_minutes, round_run_on_totals(technical)))
        yield Step(
            f"The total is more than {USUAL_DRIFT} s out at {', '.join(far)}. "
            f"Rounding the total at every point is accepted too, and gives {other}.",
            "National Appendix H",
        )
    if nothing := [name for name, srt in zip(names, planned, strict=True) if srt <= 0]:
        yield Step(f"No time is left for {', '.join(nothing)}. Consider overriding the rounding.", "National 1.4.10")


def _beyond_half_a_minute(
    names: Sequence[str], uplifted: list[Fraction], planned: list[int], clause: str
) -> Iterator[Step]:
    totals = zip(names, accumulate(uplifted), accumulate(planned), strict=True)
    if far := [name for name, due, total in totals if total - due > HALF_MINUTE]:
        yield Step(f"Half a minute for each short link puts the total over 30 s out at {', '.join(far)}.", clause)


SRT = Calculator(
    name="srt",
    title="SRT rounding",
    summary="Rounds one technical running time, or a run of them, to half minutes.",
    clauses="National 1.4.7 to 1.4.11; CCOS 7.4.8, 7.4.9; Heathrow 5.1.2",
    inputs=(
        Input(
            name="technical",
            label="Technical running times",
            help="In running order, like 3:12 5:06 or 192 306.",
            parse=several(running_time),
            required=True,
            many=True,
        ),
        choice("method", "Method", METHODS, "CCOS adds 10%. Some Heathrow routes add 5%: give that as the uplift."),
        UPLIFT,
        PLACES,
    ),
    calculate=calculate,
    example={"technical": "3:12 5:06 2:44 3:51 2:13 3:09"},
)
