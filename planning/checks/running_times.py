"""Booked running times against the SRTs (National 1.4), from the rules and from BPLAN."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from planning.checks.booked_legs import LegsWithNoSrt
from planning.checks.findings import Finding, Report, Severity, Train
from planning.checks.units import Check
from planning.dates.running_dates import Dates
from planning.durations import show_duration
from planning.phrases import counted
from planning.rules import PATTERNS, Link, Rules
from planning.rules.leg_srts import SrtLeg, choices, legs_of, own_on_line
from planning.trains.schedule import TimingPoint, show_time
from planning.values import value_object

NO_SRTS = "Running times where no SRTs are loaded. Outside the Crossrail core they are in BPLAN's TLK table."
MISSING = "Running times over the legs whose SRT is missing."
PART_LOADED = "Running times for which the loaded part of BPLAN has no SRT."
TOO_EARLY = "Running times with no SRT in BPLAN, on dates before the timetable that it was extracted for."
UNKNOWN_LOAD = "Running times where the timing load is not given, or fits none in BPLAN's TLD table."


def check_running_times(trains: list[Train], rules: Rules, report: Report) -> None:
    surpluses: list[_Surplus] = []
    for train in trains:
        if not train.subject:
            continue
        is_timed = [rules.has_srts_at(point.location) for point in train.schedule.points]
        untimed = LegsWithNoSrt(train, rules, report)
        if not (any(is_timed) or rules.booked):
            untimed.add_every_leg(NO_SRTS)
        for index, (start, end, leg) in enumerate(legs_of(train.schedule) if any(is_timed) or rules.booked else ()):
            running = end.reached - start.left - start.allowances
            if is_timed[index] and is_timed[index + 1]:
                _Run(train, start, running, leg, rules, report, surpluses, untimed).check()
            else:
                untimed.add(NO_SRTS, start, leg, running, train.dates)
        untimed.close()
    if surpluses:
        report.add(_summary(surpluses, rules))


@value_object
class _Surplus:
    train: Train
    link: tuple[str, str]
    seconds: int


@dataclass(slots=True)
class _Run:
    """One train over one leg. `running` is its booked time less the allowances."""

    train: Train
    start: TimingPoint
    running: int
    leg: SrtLeg
    rules: Rules
    report: Report
    surpluses: list[_Surplus]
    untimed: LegsWithNoSrt

    @property
    def name(self) -> str:
        return f"{self.rules.label(self.leg.origin)} to {self.rules.label(self.leg.destination)}"

    def check(self) -> None:
        # Runs of dates with the same SRTs are judged together, so that each gives one finding.
        periods: dict[tuple[int, ...], tuple[Sequence[Link], Dates]] = {}
        for choice in choices(self.rules, self.leg):
            if dates := self.train.dates & choice.dates:
                values = [self.srt(link) for link in choice.links]
                key = (min(values), max(values)) if values else ()
                periods[key] = choice.links, dates | periods[key][1] if key in periods else dates
        for links, dates in periods.values():
            if links:
                self.compare(links, dates)
            elif self.rules.lists_srts_at(self.leg.origin) and self.rules.lists_srts_at(self.leg.destination):
                self.not_in_the_rules(dates)
            else:
                self.not_in_bplan(dates)

    def skip(self, reason: str, dates: Dates) -> None:
        self.untimed.add(reason, self.start, self.leg, self.running, dates)

    def srt(self, link: Link) -> int:
        return link.seconds[self.leg.pattern]

    def compare(self, links: Sequence[Link], dates: Dates) -> None:
        """Several lines or timing loads may fit. Only a time under the least of their SRTs is a certain breach."""
        least, most = min(links, key=self.srt), max(links, key=self.srt)
        if self.running < self.srt(least):
            several = len({link.timing_loads for link in links}) > 1
            why = " That is the least of those for the timing loads that it may be." * several
            self.against(least, dates, "srt", "error", "is under the SRT", why)
        elif self.running < self.srt(most) and any(link.line != most.line for link in links):
            line = f"line {most.line}" if most.line else "uncoded line's"
            self.against(most, dates, "srt", "warning", f"names no line and is under the {line} SRT")
        elif self.running < self.srt(most):
            # Which load CIF means cannot be found out from the file, so a warning would be of no use.
            if self.leg.traction.is_cif:
                reason = "Running times that meet the SRT of some, but not all, of the timing loads that CIF may mean."
                message = f"{self.train} may be under its SRT from {self.name}, as CIF fits several timing loads."
                mend = f"Allow it {show_duration(self.srt(most))}, or name its timing load in a spreadsheet."
                risk = self.train.risk(message, self.leg.origin, self.leg.destination, mend)
                self.report.skip("srt", reason, self.train, risk=risk)
            else:
                why = " Other timing loads fit too, so name the one that you mean."
                self.against(most, dates, "srt", "warning", f"is under the {most.timing_loads[0]} SRT", why)
        elif self.running > self.srt(most) and self.leg.traction.is_cif:
            self.surpluses.append(_Surplus(self.train, (most.origin, most.destination), self.running - self.srt(most)))
        elif self.running > self.srt(most):
            self.against(most, dates, "srt_surplus", "warning", "has spare time, shown as no allowance, over the SRT")

    def not_in_the_rules(self, dates: Dates) -> None:
        leg, on_line = self.leg, own_on_line(self.rules, self.leg)
        timed = [link for link in on_line if leg.pattern in link.seconds]
        if not self.rules.own_links(leg.origin, leg.destination):
            self.missing(dates, "error", "any train", "Check that no timing point between them is left out.")
        elif not timed:
            self.missing(dates, "error", PATTERNS[leg.pattern] + ("" if on_line else f" on line {leg.line}"))
        else:
            general = [link for link in timed if link.all_units]
            if leg.traction.load:
                loads = " and ".join(dict.fromkeys(load for link in timed for load in link.timing_loads))
                advice = f"The SRTs there were calculated for {loads}."
                self.missing(dates, "warning" if general else "error", f"timing load {leg.traction}", advice)
            else:
                self.skip(UNKNOWN_LOAD, dates)
            if general and self.running < min(map(self.srt, general)):
                self.compare(general, dates)

    def not_in_bplan(self, dates: Dates) -> None:
        """Only the whole TLK table can show that an SRT is missing."""
        leg, catalogue = self.leg, self.rules.catalogue
        if not (catalogue and catalogue.times(leg.origin) and catalogue.times(leg.destination)):
            self.skip(NO_SRTS, dates)
            return
        table, links = catalogue.tables["TLK"], catalogue.links(leg.origin, leg.destination)
        codes = catalogue.loads.among({link.timing_loads[0] for link in links}, leg.traction)
        if not table.whole or (leg.traction.is_cif and not codes):
            self.skip(UNKNOWN_LOAD if table.whole else PART_LOADED, dates)
            return
        if earlier := dates.before(table.as_at):
            self.skip(TOO_EARLY, earlier)
        if not (dates := dates - earlier):
            return
        for_load = [link for link in links if link.timing_loads[0] in codes]
        timed = [link for link in for_load if leg.pattern in link.seconds]
        line = leg.line or leg.carried
        if not links:
            self.missing(dates, "error", "any train", "Check that no timing point between them is left out.")
        elif not for_load:
            self.missing(dates, "error", f"timing load {leg.traction}")
        elif not timed:
            self.missing(dates, "error", f"timing load {leg.traction}, {PATTERNS[leg.pattern]}")
        elif any(link.line in ("", line) or not line for link in timed):
            self.missing(dates, "error", f"timing load {leg.traction} on these dates")
        else:  # a carried code is only the likely meaning of a blank
            self.missing(dates, "error" if leg.line else "warning", f"timing load {leg.traction} on line {line}")

    def against(self, link: Link, dates: Dates, rule: str, severity: Severity, verdict: str, why: str = "") -> None:
        net = f" after {show_duration(self.start.allowances)} of allowances" if self.start.allowances else ""
        load = f", {link.timing_loads[0]}" if link.in_bplan else ""
        value = f"{show_duration(self.srt(link))} ({PATTERNS[self.leg.pattern]}{load})"
        problem = f"{self.name}: the booked time {verdict} of {value}"
        message = f"is booked {show_duration(self.running)}{net} from {self.name}. The SRT is {value}.{why}"
        self.add(rule, severity, problem, message, dates, link)

    def missing(self, dates: Dates, severity: Severity, what: str, advice: str = "") -> None:
        message = f"runs from {self.name}, where there is no SRT for {what}. {advice}".strip()
        if self.rules.booked and (booked := self.rules.booked.of(self.leg)):
            message += f" As evidence, the time booked for like trains in the working timetable is {booked}."
        self.add("missing_srt", severity, f"{self.name}: there is no SRT for {what}", message, dates, None)
        self.report.skip("srt", MISSING, self.train)

    def add(self, rule: str, severity: Severity, problem: str, message: str, dates: Dates, link: Link | None) -> None:
        self.report.add(
            Finding(
                rule,
                severity,
                problem,
                f"{self.train} at {show_time(self.start.left)} {message}",
                link.clause if link else "National 1.4.3, 1.13",
                self.leg.origin,
                self.leg.destination,
                self.train.headcode,
                self.train.uid,
                required_seconds=self.srt(link) if link else None,
                actual_seconds=self.running,
                dates=dates,
                pattern=self.leg.pattern,
                timing_load=self.leg.traction.load,
                line=self.leg.line or None,
                case=(link and link.case) or None,
            )
        )


def _summary(surpluses: list[_Surplus], rules: Rules) -> Finding:
    """CIF has no field for adjustments, so most of its surpluses are innocent, and they are told as one."""
    commonest = Counter(surplus.link for surplus in surpluses).most_common(3)
    places = "; ".join(f"{rules.label(a)} to {rules.label(b)}, {counted(n, 'leg')}" for (a, b), n in commonest)
    trains = counted(len({surplus.train for surplus in surpluses}), "train")
    message = (
        f"Time over the SRT that no allowance explains: {counted(len(surpluses), 'leg')} of {trains}, "
        f"by up to {show_duration(max(surplus.seconds for surplus in surpluses))}. "
        f"CIF does not show adjustments, which may be the cause. Most are at {places}."
    )
    problem = "Some legs have spare time, shown as no allowance, over the SRT"
    return Finding("srt_surplus", "warning", problem, message, "National 1.4.4", *commonest[0][0])


CHECKS = (
    Check(
        "running times",
        check_running_times,
        {
            "srt": ("Booked time, less the leg's allowances, is under the SRT", "National 1.4"),
            "srt_surplus": ("It is over the SRT. A warning, and for CIF one for the whole file", "National 1.4"),
            "booked_time": (
                "With no SRT loaded, a leg is quicker than any booked in the working timetable. A warning",
                "National 1.4",
            ),
            "missing_srt": (
                "No SRT for the link, line, timing load or stopping pattern, where all the route's SRTs are loaded",
                "National 1.4.3, 1.13",
            ),
        },
    ),
)
