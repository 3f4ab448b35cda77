"""Junction margins and platform reoccupation (National 1.6 and 1.7)."""

from fractions import Fraction
from math import ceil

from planning.calculators.figures import EXTRA, RESET, UPLIFT, choice, half_minutes, seconds, shown
from planning.calculators.working import BadFigures, Calculator, Input, Step, Working
from planning.durations import HALF_MINUTE, show_duration
from planning.rounding import round_up


def rounded_up(technical: int, extra: int | None, clause: str) -> tuple[int, list[Step]]:
    least = round_up(technical)
    steps = [Step(f"{technical} s rounds up to {show_duration(least)}.", clause)]
    if extra:
        steps.append(Step(f"Add the agreed {show_duration(extra)} for performance.", clause))
    return least + (extra or 0), steps


def margin(clear: int, route_setting: int, approach: int, uplift: Fraction | None, rounding: str) -> Working:
    technical, steps = _sum(clear, route_setting, approach, "National 1.6.4")
    planning, rounding_steps = rounded_up(technical, extra=None, clause="National 1.6.5")
    steps += rounding_steps
    if uplift:
        lifted = (clear + approach) * (100 + uplift) / 100 + route_setting
        rounded = round_up(ceil(lifted)) if rounding == "up" else lifted // HALF_MINUTE * HALF_MINUTE
        text = (
            f"The uplift is on the trains' times alone: ({clear} + {approach}) s and {shown(uplift)}%, "
            f"plus {route_setting} s, is {shown(lifted)} s. That rounds {rounding} to {show_duration(rounded)}."
        )
        steps.append(Step(text, "National 1.6.6"))
        if rounded < planning:
            text = f"A margin is never below its technical value, so it stays at {show_duration(planning)}."
            steps.append(Step(text, "National 1.2.6"))
        planning = max(planning, rounded)
    return Working(
        kind="junction_margin",
        technical=[technical],
        planning=[planning],
        steps=steps,
    )


def reoccupation(clear: int, reset: int, approach: int, extra: int | None, headway: int | None) -> Working:
    technical, steps = _sum(clear, reset, approach, "National 1.7.5")
    planning, rounding_steps = rounded_up(technical, extra, "National 1.7.6")
    cautions = []
    if headway and planning > headway:
        text = f"It should not exceed the headway, which is {show_duration(headway)}."
        cautions.append(Step(text, "National Appendix H"))
    return Working(
        kind="reoccupation",
        technical=[technical],
        planning=[planning],
        steps=steps + rounding_steps,
        cautions=cautions,
    )


def _sum(clear: int, reset: int, approach: int, clause: str) -> tuple[int, list[Step]]:
    if not clear:
        raise BadFigures(clear="A train cannot clear in no time.")
    technical = clear + reset + approach
    text = (
        f"The first train clears in {clear} s, resetting takes {reset} s, and the second train's approach takes "
        f"{approach} s. The technical value is their sum, {technical} s."
    )
    return technical, [Step(text, clause)]


_CLEAR = Input(
    name="clear",
    label="First train clears",
    help="Seconds from the timing point until its rear clears the track circuit or axle counter.",
    parse=seconds,
    required=True,
)
_APPROACH = Input(
    name="approach",
    label="Second train approaches",
    help="Seconds from sighting the signal until it reaches the timing point, meeting its SRTs.",
    parse=seconds,
    required=True,
)
MARGIN = Calculator(
    name="margin",
    title="Junction margin",
    summary="Adds up the time between two conflicting moves, with any agreed uplift.",
    clauses="National 1.6.4 to 1.6.6",
    inputs=(
        _CLEAR,
        Input(
            name="route_setting",
            label="Route is reset",
            help="Seconds, until the signals clear.",
            parse=seconds,
            required=True,
        ),
        _APPROACH,
        UPLIFT,
        choice("rounding", "Rounding after an uplift", {"up": "Up", "down": "Down"}, "As agreed."),
    ),
    calculate=margin,
    example={"clear": "73", "route_setting": "9", "approach": "62"},
    positional=3,
)
REOCCUPATION = Calculator(
    name="reoccupation",
    title="Platform reoccupation",
    summary="Adds up the time from one train leaving a platform to the next arriving in the same direction.",
    clauses="National 1.7.5, 1.7.6",
    inputs=(
        _CLEAR,
        RESET,
        _APPROACH,
        EXTRA,
        Input(
            name="headway",
            label="Planning headway there",
            help="Minutes, to compare with.",
            parse=half_minutes,
        ),
    ),
    calculate=reoccupation,
    example={"clear": "45", "reset": "4", "approach": "80"},
    positional=3,
)
