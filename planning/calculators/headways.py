"""Technical and planning headways (National 1.5.1 to 1.5.4)."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil

from planning.calculators.figures import EXTRA, RESET, nearest, number, running_time, seconds, several, shown
from planning.calculators.margins import rounded_up
from planning.calculators.working import BadFigures, Calculator, Input, Step, Working

_METRES_A_SECOND = Fraction(1_609_344, 3_600_000)  # at 1 mph
_SPEED = number("mph", 1, 250)


@dataclass
class _Sum:
    """The Rules' examples add parts that are each in whole seconds. `exact` is without that rounding."""

    technical: int = 0
    exact: Fraction = Fraction(0)
    steps: list[Step] = field(default_factory=list)

    def add(self, whole: int, exact: Fraction | int, text: str, clause: str = "National 1.5.1") -> None:
        self.technical += whole
        self.exact += exact
        self.steps.append(Step(text, clause))


@dataclass(frozen=True)
class _Figures:
    sections: list[Fraction] | None
    overlap: Fraction | None
    length: Fraction | None
    speed: Fraction | None
    distant: Fraction | None
    following_speed: Fraction | None
    reset: int
    sighting: int
    offset: Fraction | None
    non_stop: int | None
    starting_allowance: int | None
    start_to_pass: int | None
    pass_to_pass: int | None
    extra: int | None


def calculate(**values: object) -> Working:
    given = _Figures(**values)  # type: ignore[arg-type]
    total = _Sum()
    if given.non_stop is None:
        _from_signals(given, total)
    elif any((given.sections, given.overlap, given.length, given.speed, given.distant, given.offset)):
        raise BadFigures(non_stop="Give either this, or the signal sections and the train, but not both.")
    else:
        total.add(given.non_stop, given.non_stop, f"The modelled or observed headway is {given.non_stop} s.")
    _add_starting_allowance(given, total)
    planning, steps = rounded_up(total.technical, given.extra, "National 1.5.3")
    figures = {"exact_seconds": round(float(total.exact), 1)}
    return Working(
        kind="headway",
        technical=[total.technical],
        planning=[planning],
        steps=[*total.steps, *steps],
        figures=figures,
    )


def _from_signals(given: _Figures, total: _Sum) -> None:
    if given.sections is None or given.overlap is None or given.length is None or given.speed is None:
        lacking = (name for name in ("sections", "overlap", "length", "speed") if getattr(given, name) is None)
        raise BadFigures(**dict.fromkeys(lacking, "It is needed, unless you give a known technical headway."))
    aspects = len(given.sections) + 1
    if aspects > 4:
        raise BadFigures(sections="Give three sections for 4-aspect signalling, two for 3-aspect or one for 2-aspect.")
    if aspects == 2 and given.distant is None:
        raise BadFigures(distant="One section means 2-aspect signalling, which needs this distance.")
    for name in ("distant", "following_speed"):
        if aspects > 2 and getattr(given, name) is not None:
            raise BadFigures(**{name: f"It is for 2-aspect signalling, but these sections are {aspects}-aspect."})

    metres = sum(given.sections) + given.overlap + given.length
    clearing = _seconds_to_run(metres, given.speed)
    total.add(
        nearest(clearing),
        clearing,
        f"With {aspects}-aspect signalling the first train must clear {' + '.join(map(shown, given.sections))} m, "
        f"an overlap of {shown(given.overlap)} m and its own {shown(given.length)} m. "
        f"{shown(metres)} m at {shown(given.speed)} mph takes {nearest(clearing)} s.",
    )
    if given.distant is not None:
        # The Rules' example takes 44.4 s here as 45.
        speed = given.following_speed or given.speed
        approach = _seconds_to_run(given.distant, speed)
        text = f"The second train runs {shown(given.distant)} m from the distant signal at {shown(speed)} mph"
        total.add(ceil(approach), approach, f"{text}, which takes {ceil(approach)} s, rounded up.")
    fixed = given.reset + given.sighting
    total.add(fixed, fixed, f"Add {given.reset} s for the system to reset, and {given.sighting} s for sighting.")
    if given.offset:
        shift = _seconds_to_run(given.offset, given.speed)
        text = f"The timing point is {shown(abs(given.offset))} m from the signal: {nearest(shift):+} s."
        total.add(nearest(shift), shift, text, "National 1.5.3")
        if total.technical <= 0:
            raise BadFigures(offset="It is more than the whole headway.")
    text = f"The technical headway is {total.technical} s ({shown(total.exact)} s with no part rounded)."
    total.add(whole=0, exact=0, text=text)


def _add_starting_allowance(given: _Figures, total: _Sum) -> None:
    allowance = given.starting_allowance
    subtraction = ""
    if given.start_to_pass or given.pass_to_pass:
        if allowance is not None:
            raise BadFigures(starting_allowance="Give either this or the two running times, but not both.")
        if not (given.start_to_pass and given.pass_to_pass and given.start_to_pass >= given.pass_to_pass):
            raise BadFigures(start_to_pass="Give both running times. The one from a stand cannot be the shorter.")
        allowance = given.start_to_pass - given.pass_to_pass
        subtraction = f"{given.start_to_pass} − {given.pass_to_pass} = "
    if allowance is not None:
        text = f"Behind a train that has stopped, add the starting allowance of {subtraction}{allowance} s"
        total.add(allowance, allowance, f"{text}, to give {total.technical + allowance} s.", "National 1.5.4")


def _seconds_to_run(metres: Fraction, mph: Fraction) -> Fraction:
    return metres / (mph * _METRES_A_SECOND)


HEADWAY = Calculator(
    name="headway",
    title="Headway",
    summary="Works out a technical headway from the signal spacing, and the planning headway, non-stop or stopping.",
    clauses="National 1.5.1 to 1.5.4",
    inputs=(
        Input(
            name="sections",
            label="Signal sections",
            help=(
                "Metres, like 1223 1284 1086. Give three for 4-aspect signalling, two for 3-aspect or one for 2-aspect."
            ),
            parse=several(number("m", 20, 50_000)),
            many=True,
            sometimes_needed=True,
        ),
        Input(
            name="overlap",
            label="Overlap",
            help="Metres beyond the last signal.",
            parse=number("m", 0, 2000),
            sometimes_needed=True,
        ),
        Input(
            name="length",
            label="Train length",
            help="Metres, of the first train.",
            parse=number("m", 1, 2000),
            sometimes_needed=True,
        ),
        Input(
            name="speed",
            label="Speed",
            help="Miles an hour, of the first train.",
            parse=_SPEED,
            sometimes_needed=True,
        ),
        Input(
            name="distant",
            label="Distant to stop signal",
            help="Metres. Needed for 2-aspect only.",
            parse=number("m", 1, 10_000),
            sometimes_needed=True,
        ),
        Input(
            name="following_speed",
            label="Second train's speed",
            help="For 2-aspect. If empty, the same.",
            parse=_SPEED,
        ),
        RESET,
        Input(
            name="sighting",
            label="Sighting time",
            help="Seconds. If empty, the standard 9.",
            parse=seconds,
            default="9",
        ),
        Input(
            name="offset",
            label="Offset of the timing point",
            help="Metres from the signal to add.",
            parse=number("m", -5000, 5000),
        ),
        Input(
            name="non_stop",
            label="Known technical headway",
            help="Non-stop, in seconds. In place of all the above.",
            parse=running_time,
            sometimes_needed=True,
            in_place_of="sections",
        ),
        Input(
            name="starting_allowance",
            label="Starting allowance",
            help="Seconds, for a stopping headway.",
            parse=seconds,
        ),
        Input(
            name="start_to_pass",
            label="Or the start-to-pass time",
            help="Technical, like 5:30.",
            parse=running_time,
            in_place_of="starting_allowance",
        ),
        Input(
            name="pass_to_pass",
            label="And the pass-to-pass time",
            help="Needed with that. Technical, like 4:24.",
            parse=running_time,
            sometimes_needed=True,
            in_place_of="starting_allowance",
        ),
        EXTRA,
    ),
    calculate=calculate,
    example={"sections": "1223 1284 1086", "overlap": "184", "length": "240", "speed": "100"},
    figures={"exact_seconds": "number"},
)
