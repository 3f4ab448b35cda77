"""A proposed change to one value of the rules."""

from dataclasses import dataclass

from planning.rules import PATTERNS, Direction, Link, Rules, Section

KINDS = {"srt": "SRT", "headway": "Headway"}


@dataclass(frozen=True)
class Change:
    """Seconds throughout. A draft may lack its values; a new rule has no old one."""

    kind: str
    origin: str
    destination: str
    old_seconds: int | None = None
    technical_seconds: int | None = None
    new_seconds: int | None = None
    pattern: str = ""
    timing_load: str = ""
    line: str = ""
    both_directions: bool = False
    override_reason: str = ""

    def subject(self, rules: Rules) -> str:
        """Which value this is, in words."""
        details = [
            PATTERNS.get(self.pattern, ""),
            self.timing_load and f"timing load {self.timing_load}",
            self.line and f"line {self.line}",
            "both directions" if self.both_directions else "",
        ]
        ends = f"{rules.label(self.origin)} to {rules.label(self.destination)}"
        return ", ".join([f"{KINDS[self.kind]}, {ends}", *filter(None, details)])

    def in_force(self, rules: Rules) -> int | None:
        """The value that the rules hold now, if they hold exactly one."""
        if self.kind == "srt":
            values = {link.seconds[self.pattern] for link in self.links(rules) if self.pattern in link.seconds}
        else:
            values = {section.headways[way].seconds for section, way in self.sections(rules)}
        return values.pop() if len(values) == 1 else None

    def links(self, rules: Rules) -> list[Link]:
        return [
            link
            for link in rules.links_between(self.origin, self.destination)
            if (not self.line or link.line in ("", self.line))
            and (not self.timing_load or self.timing_load in link.timing_loads)
        ]

    def sections(self, rules: Rules) -> list[tuple[Section, Direction]]:
        ends = [(self.origin, self.destination), (self.destination, self.origin)][: 1 + self.both_directions]
        found = (rules.section_between(*pair) for pair in ends)
        return [match for match in found if match and not match[0].single_line]
