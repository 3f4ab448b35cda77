"""Where CIF keeps each field. Columns count from 1 and include both ends, as in its specification."""

WIDTH = 80


def columns(first: int, last: int | None = None) -> slice:
    return slice(first - 1, last or first)


def spanning(first: slice, last: slice) -> slice:
    """From the start of one field to the end of another."""
    return slice(first.start, last.stop)


def _moved(fields: dict[str, slice], by: int) -> dict[str, slice]:
    return {name: slice(at.start + by, at.stop + by) for name, at in fields.items()}


# The fields that a change en route (CR) restates, by their names in `Schedule.details`.
_TRAIN = {
    "category": columns(31, 32),
    "train": columns(33, 36),
    "reservation_headcode": columns(37, 40),
    "service_code": columns(42, 49),
    "portion": columns(50),
    "power": columns(51, 53),
    "timing_load": columns(54, 57),
    "speed": columns(58, 60),
    "characteristics": columns(61, 66),
    "seating": columns(67),
    "sleepers": columns(68),
    "reservations": columns(69),
    "catering": columns(71, 74),
    "branding": columns(75, 78),
}
# Basic schedule, its extra details, and change en route.
BS = {"bank_holiday": columns(29), "status": columns(30), **_TRAIN, "stp": columns(80)}
BX = {"uic": columns(7, 11), "operator": columns(12, 13), "monitored": columns(14), "retail_id": columns(15, 22)}
CR = {**_moved(_TRAIN, -20), "uic": columns(63, 67), "retail_id": columns(68, 75)}

# The fields of a BS that say which schedule it is, and whether it is new (N), revised (R) or deleted (D).
BS_KEY = {
    "transaction": columns(3),
    "uid": columns(4, 9),
    "starts": columns(10, 15),
    "ends": columns(16, 21),
    "days": columns(22, 28),
}
# Association.
AA = {
    "transaction": columns(3),
    "main_uid": columns(4, 9),
    "other_uid": columns(10, 15),
    "starts": columns(16, 21),
    "ends": columns(22, 27),
    "days": columns(28, 34),
    "category": columns(35, 36),
    "day": columns(37),
    "location": columns(38, 44),
    "main_suffix": columns(45),
    "other_suffix": columns(46),
    "use": columns(48),
    "stp": columns(80),
}
# Header.
HD = {
    "reference": columns(33, 39),
    "follows": columns(40, 46),
    "update_or_full": columns(47),
    "first": columns(49, 54),
    "last": columns(55, 60),
}
# TIPLOC insert. An amendment (TA) and a delete (TD) have the same layout, and only an amendment has a new TIPLOC.
TI = {"location": columns(3, 9), "name": columns(19, 44), "new_location": columns(73, 79)}

# Origin, intermediate and terminating locations.
PLACE = {"location": columns(3, 9), "suffix": columns(10)}
LO = {
    **PLACE,
    "depart": columns(11, 15),
    "public_depart": columns(16, 19),
    "platform": columns(20, 22),
    "line": columns(23, 25),
    "engineering": columns(26, 27),
    "pathing": columns(28, 29),
    "activities": columns(30, 41),
    "performance": columns(42, 43),
}
LI = {
    **PLACE,
    "arrive": columns(11, 15),
    "depart": columns(16, 20),
    "passing": columns(21, 25),
    "public_arrive": columns(26, 29),
    "public_depart": columns(30, 33),
    "platform": columns(34, 36),
    "line": columns(37, 39),
    "path": columns(40, 42),
    "activities": columns(43, 54),
    "engineering": columns(55, 56),
    "pathing": columns(57, 58),
    "performance": columns(59, 60),
}
LT = {
    **PLACE,
    "arrive": columns(11, 15),
    "public_arrive": columns(16, 19),
    "platform": columns(20, 22),
    "path": columns(23, 25),
    "activities": columns(26, 37),
}
POINTS = {"LO": LO, "LI": LI, "LT": LT}

# Short-term planning (STP) indicators: cancellation, new, overlay and permanent.
# On a date that several records of one train cover, the first of these holds.
STP_ORDER = "CNOP"
ASSOCIATIONS = {"JJ": "join", "VV": "divide", "NP": "next"}
DAYS_LATER = {"S": 0, "N": 1, "P": -1}
# Each way of writing an allowance in its two columns, and its seconds. H is half a minute.
ALLOWANCES = {"  ": 0, " H": 30, "H ": 30}
ALLOWANCES |= {
    text: minutes * 60 for minutes in range(100) for text in (f"{minutes:<2}", f"{minutes:>2}", f"{minutes:02}")
}
ALLOWANCES |= {f"{minutes}H": minutes * 60 + 30 for minutes in range(10)}
ALLOWANCE_FIELDS = ("engineering", "pathing", "performance")
# A time that seems to be later than the last by more than this has really stepped back a little, across midnight.
LONGEST_STEP = 23 * 3600
