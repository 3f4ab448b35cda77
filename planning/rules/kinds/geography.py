"""Section 2 of a route's rules, and the notes that cannot be made exact."""

from planning.rules.columns import Column, Kind, codes, one_of, whole_number, yes_or_no

NAME = Column("name", "What it is called")
AT_STOPS = "at stops"


def _trains(typed: str) -> str:
    return " ".join(code.lower() if code in ("DOWN", "UP") else code for code in codes(typed).split())


def _when(typed: str) -> str:
    return AT_STOPS if " ".join(typed.lower().split()) == AT_STOPS else yes_or_no(typed)


KINDS = (
    Kind("route", "Line of route", "The name of a line of route", needs=("route", "name"), facts=(NAME,)),
    Kind(
        "place",
        "Place",
        "The name of a TIPLOC",
        needs=("at", "name"),
        facts=(NAME, Column("also", "Other names, with semicolons between them", words="also called {}")),
    ),
    Kind(
        "timing_point",
        "Timing point",
        "A place on a line of route",
        needs=("route", "at", "order"),
        facts=(
            Column("order", "Its position in the down direction; TIPLOCs of one place share it", whole_number, ""),
            Column(
                "status",
                "mandatory, conditional (mandatory for some trains) or optional. Empty if not known",
                one_of("mandatory", "conditional", "optional"),
            ),
            Column("likely", "With no status: leaving it out is a warning", yes_or_no, "probably mandatory"),
            Column("mandatory_for", "If conditional: down, up or line codes, like `up ML`", _trains, "for {}"),
            Column("timed_for", "F freight, P passenger, S stopping, X crossing", codes, "code {}"),
            Column("down_lines", "The line codes for leaving it. A dash is no code", codes, "down {}"),
            Column("up_lines", "The line codes for leaving it. A dash is no code", codes, "up {}"),
            Column("needs_platform", f"The platform must be shown: yes, or `{AT_STOPS}`", _when, "platform shown: {}"),
        ),
    ),
    Kind(
        "spur",
        "Spur",
        "A timing point off the through line. A section includes it only if it ends on the spur of that name",
        needs=("route", "at", "name"),
        facts=(NAME,),
    ),
    Kind(
        "boundary",
        "Boundary",
        "A train that joins or leaves the routes whose codes begin with `route` must be timed at one of these",
        needs=("route", "at"),
    ),
    Kind("usual_line", "Usual line", "The codes that mean a direction's usual line", needs=("direction", "line")),
)
