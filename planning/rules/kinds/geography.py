"""Section 2 of a route's rules: its lines of route and their timing points."""

from planning.rules.columns import Column, Kind, codes, one_of, whole_number, yes_or_no

NAME = Column(
    name="name",
    meaning="The name of the route, place or spur",
)
AT_STOPS = "at stops"


def _directions_and_lines(typed: str) -> str:
    return " ".join(code.lower() if code in ("DOWN", "UP") else code for code in codes(typed).split())


def _yes_or_at_stops(typed: str) -> str:
    return AT_STOPS if " ".join(typed.lower().split()) == AT_STOPS else yes_or_no(typed)


KINDS = (
    Kind(
        name="route",
        label="Line of route",
        meaning="The name of a line of route",
        needs=("route", "name"),
        facts=(NAME,),
    ),
    Kind(
        name="place",
        label="Place",
        meaning="The name of a TIPLOC",
        needs=("at", "name"),
        facts=(
            NAME,
            Column(
                name="also",
                meaning="Other names, with semicolons between them",
                words="also called {}",
            ),
        ),
    ),
    Kind(
        name="timing_point",
        label="Timing point",
        meaning="A place on a line of route",
        needs=("route", "at", "order"),
        facts=(
            Column(
                name="order",
                meaning="Its position in the down direction; TIPLOCs of one place share it",
                parse=whole_number,
                words="",
            ),
            Column(
                name="status",
                meaning="mandatory, conditional (mandatory for some trains) or optional. Empty if not known",
                parse=one_of("mandatory", "conditional", "optional"),
            ),
            Column(
                name="likely",
                meaning="yes if a place with no `status` is probably mandatory, so that leaving it out is a warning",
                parse=yes_or_no,
                words="probably mandatory",
            ),
            Column(
                name="mandatory_for",
                meaning=(
                    "For a conditional timing point, the directions or line codes of the trains that must be "
                    "timed there, such as `up ML`"
                ),
                parse=_directions_and_lines,
                words="for {}",
            ),
            Column(
                name="timed_for",
                meaning="Which trains are timed there: F freight, P passenger, S stopping, X crossing",
                parse=codes,
                words="code {}",
            ),
            Column(
                name="down_lines",
                meaning="The line codes by which a down train may leave the place. A dash means no code",
                parse=codes,
                words="down {}",
            ),
            Column(
                name="up_lines",
                meaning="The line codes by which an up train may leave the place. A dash means no code",
                parse=codes,
                words="up {}",
            ),
            Column(
                name="needs_platform",
                meaning=f"The platform must be shown: yes, or `{AT_STOPS}`",
                parse=_yes_or_at_stops,
                words="platform shown: {}",
            ),
        ),
    ),
    Kind(
        name="spur",
        label="Spur",
        meaning="A timing point off the through line. A section includes it only if it ends on the spur of that name",
        needs=("route", "at", "name"),
        facts=(NAME,),
    ),
    Kind(
        name="boundary",
        label="Boundary",
        meaning="A train that joins or leaves the routes whose codes begin with `route` must be timed at one of these",
        needs=("route", "at"),
    ),
    Kind(
        name="usual_line",
        label="Usual line",
        meaning="The codes that mean a direction's usual line",
        needs=("direction", "line"),
    ),
)
