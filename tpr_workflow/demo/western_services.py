"""The pattern of the made-up Western timetable: the stock, the ways along the railway, and the services."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# Western 2.1 asks for a platform here even of a train that passes.
_PLATFORMS_FOR_PASSES = frozenset({"WEALING", "WDRYTON", "SLOUGH", "MDNHEAD", "RDNGSTN", "DIDCOTP", "HTRWAPT"})


@dataclass(frozen=True, eq=False)
class Stock:
    """`details` are the items of Appendix E."""

    name: str
    timing_load: str
    details: Mapping[str, str]


def _unit(name: str, unit_class: str, metres: int, mph: int, category: str, service_code: str) -> Stock:
    details = {
        "accommodation": "STANDARD",
        "category": category,
        "length_m": str(metres),
        "route_availability": "4",
        "service_code": service_code,
        "speed": str(mph),
        "stock_class": unit_class,
    }
    return Stock(name, unit_class, details)


CLASS_800 = _unit("Class 800, 5 cars", "800", metres=130, mph=125, category="XX", service_code="25000001")
CLASS_387 = _unit("Class 387, 4 cars", "387", metres=81, mph=110, category="OO", service_code="25000002")
AIRPORT_387 = _unit("Class 387, 8 cars", "387", metres=162, mph=110, category="XX", service_code="25000003")
CLASS_345 = _unit("Class 345, 9 cars", "345", metres=205, mph=90, category="OO", service_code="25000004")
CLASS_66 = Stock(
    name="Class 66 with 1,600 tonnes",
    timing_load="1600",
    details={
        "category": "H9",
        "gauge": "NONE",
        "length_m": "450",
        "route_availability": "7",
        "rt3973": "NONE",
        "service_code": "55000001",
        "speed": "75",
        "stock_class": "66",
        "trailing_load": "1600",
    },
)


@dataclass(frozen=True)
class Place:
    """`line` is the one to leave by. The allowance and the adjustment, in seconds, are on the approach."""

    tiploc: str
    line: str = ""
    platform: str = ""
    # If not, only a train that calls is timed here.
    is_timed: bool = True
    engineering: bool = False
    adjustment: int = 0

    @property
    def passes_need_platform(self) -> bool:
        return self.tiploc in _PLATFORMS_FOR_PASSES


def _station(tiploc: str, line: str, platform: str) -> Place:
    return Place(tiploc, line, platform, is_timed=False)


Way = tuple[Place, ...]

_MAIN_TO_SOUTHALL: Way = (
    Place("PADTON", "1"),
    Place("ROYAOJN", "1"),
    Place("PRTOBJP", "1"),
    Place("LDBRKJ", "ML"),
    Place("ACTONW", "ML"),
    Place("STHALL", "ML", "1"),
)
_MAIN_FROM_ACTON: Way = (
    Place("ACTONW", "ML"),
    Place("LDBRKJ", "2", engineering=True),
    Place("PRTOBJP", "2"),
    Place("ROYAOJN", "2"),
    Place("PADTON"),
)
DOWN_MAIN: Way = (
    *_MAIN_TO_SOUTHALL,
    Place("HTRWAJN", "ML"),
    Place("SLOUGH", "ML", "2"),
    Place("MDNHEAD", "ML", "1"),
    Place("TWYFORD", "ML", "1"),
    Place("RDNGKBJ", "DML", engineering=True),
    Place("RDNGSTN", "ML", "9"),
    Place("RDNGHLJ", "ML"),
    Place("GORASTR", "ML"),
    Place("DIDCOTP", platform="1", engineering=True),
)
UP_MAIN: Way = (
    Place("DIDCOTP", "ML", "2"),
    Place("GORASTR", "ML"),
    Place("RDNGHLJ", "ML", engineering=True),
    Place("RDNGSTN", "UML", "10"),
    Place("RDNGKBJ", "ML"),
    Place("TWYFORD", "ML", "2"),
    Place("MDNHEAD", "ML", "2"),
    Place("SLOUGH", "ML", "3"),
    Place("STKYJN", "ML"),
    Place("HTRWAJN", "ML"),
    Place("STHALL", "ML", "2"),
    *_MAIN_FROM_ACTON,
)
TO_HEATHROW: Way = (
    *_MAIN_TO_SOUTHALL,
    Place("HTRWAJN", "ML", adjustment=30),
    Place("HTRWTJN", engineering=True),
    Place("HTRWAPT", platform="1"),
    Place("HTRWTM5", platform="3"),
)
FROM_HEATHROW: Way = (
    Place("HTRWTM5", platform="3"),
    Place("HTRWAPT", platform="2"),
    Place("HTRWTJN"),
    Place("STKYJN", "ML"),
    Place("HTRWAJN", "ML"),
    Place("STHALL", "ML", "2", adjustment=30),
    *_MAIN_FROM_ACTON,
)
DOWN_RELIEF: Way = (
    Place("PADTON", "3"),
    Place("ROYAOJN", "3"),
    Place("PRTOBJP", "3"),
    Place("LDBRKJ", "RL"),
    _station("ACTONML", "RL", "3"),
    _station("ACTONTC", "GL", "1"),
    Place("ACTONW", "RL"),
    _station("EALINGB", "RL", "3"),
    _station("WEALING", "RL", "3"),
    _station("HANWELL", "RL", "2"),
    Place("STHALL", "RL", "3"),
    _station("HAYESAH", "RL", "3"),
    Place("HTRWAJN", "RL"),
    _station("WDRYTON", "RL", "3"),
    _station("IVER", "RL", "3"),
    _station("LANGLEY", "RL", "3"),
    Place("SLOUGH", "RL", "4"),
    _station("BNHAM", "RL", "1"),
    _station("TAPLOW", "RL", "3"),
    Place("MDNHEAD", "RL", "3"),
    Place("TWYFORD", "RL", "3"),
    Place("RDNGKBJ", "DRL", engineering=True),
    Place("RDNGSTN", "RL", "12"),
    Place("REDGWJN", "RL"),
    _station("TILHRST", "RL", "3"),
    _station("PANGBRN", "RL", "1"),
    Place("GORASTR", "RL", "3"),
    _station("CHOLSEY", "RL", "3"),
    Place("DIDCTEJ", "RL", engineering=True),
    _station("DIDCTTC", "", "1"),
    Place("DIDCOTP", platform="3"),
)
UP_RELIEF: Way = (
    Place("DIDCOTP", "RL", "4"),
    _station("DIDCTTC", "", "1"),
    Place("DIDCTEJ", "RL"),
    _station("CHOLSEY", "RL", "4"),
    Place("GORASTR", "RL", "4"),
    _station("PANGBRN", "RL", "2"),
    _station("TILHRST", "RL", "4"),
    Place("REDGWJN", "RL", engineering=True),
    Place("RDNGSTN", "URL", "15"),
    Place("RDNGKBJ", "RL"),
    Place("TWYFORD", "RL", "4"),
    Place("MDNHEAD", "RL", "4"),
    _station("TAPLOW", "RL", "4"),
    _station("BNHAM", "RL", "2"),
    Place("SLOUGH", "RL", "5"),
    _station("LANGLEY", "RL", "4"),
    _station("IVER", "RL", "4"),
    _station("WDRYTON", "RL", "4"),
    Place("HTRWAJN", "RL"),
    _station("HAYESAH", "RL", "4"),
    Place("STHALL", "RL", "4"),
    _station("HANWELL", "RL", "1"),
    Place("WEALING", "RL", "4"),
    _station("EALINGB", "RL", "4"),
    Place("ACTONW", "RL"),
    _station("ACTONTC", "", "1"),
    _station("ACTONML", "RL", "4"),
    Place("LDBRKJ", "4", engineering=True),
    Place("PRTOBJP", "4"),
    Place("ROYAOJN", "4"),
    Place("PADTON"),
)


def _altered(way: Way, *places: Place) -> Way:
    altered = {place.tiploc: place for place in places}
    return tuple(altered.get(place.tiploc, place) for place in way)


# Western 5.3 and 5.5.1 give these to a train from Didcot's yard, and to one for Acton's.
UP_FREIGHT = _altered(
    UP_RELIEF,
    Place("GORASTR", "RL", adjustment=300),
    Place("ACTONW", "GL", engineering=True),
)


@dataclass(frozen=True, eq=False)
class Service:
    """`code` begins its headcodes, and `platforms` are its own, in place of the way's."""

    code: str
    operator: str
    stock: Stock
    way: Way
    calls: tuple[str, ...]
    minutes_past: tuple[int, ...]
    platforms: Mapping[str, str] = field(default_factory=dict)
    every_hours: int = 1

    @property
    def is_freight(self) -> bool:
        return self.stock is CLASS_66

    def platform_at(self, place: Place) -> str:
        return self.platforms.get(place.tiploc, place.platform)


_EXPRESS = ("PADTON", "RDNGSTN", "DIDCOTP")
_FAST = ("PADTON", "RDNGSTN")
_AIRPORT = ("PADTON", "HTRWAPT", "HTRWTM5")
_SEMI_FAST = ("PADTON", "SLOUGH", "MDNHEAD", "TWYFORD", "RDNGSTN")
_STOPPING = (
    *("PADTON", "ACTONML", "EALINGB", "WEALING", "HANWELL", "STHALL", "HAYESAH", "WDRYTON", "IVER", "LANGLEY"),
    *("SLOUGH", "BNHAM", "TAPLOW", "MDNHEAD", "TWYFORD", "RDNGSTN"),
)
_LOCAL = (*_STOPPING, "TILHRST", "PANGBRN", "GORASTR", "CHOLSEY", "DIDCOTP")
_FREIGHT = ("ACTONTC", "DIDCTTC")

DOWN_EXPRESS = Service(
    code="1D",
    operator="GW",
    stock=CLASS_800,
    way=DOWN_MAIN,
    calls=_EXPRESS,
    minutes_past=(41,),
    platforms={"PADTON": "3"},
)
UP_EXPRESS = Service(
    code="1P",
    operator="GW",
    stock=CLASS_800,
    way=UP_MAIN,
    calls=_EXPRESS[::-1],
    minutes_past=(13,),
    platforms={"PADTON": "3"},
)
DOWN_FAST = Service(
    code="1R",
    operator="GW",
    stock=CLASS_387,
    way=DOWN_MAIN,
    calls=_FAST,
    minutes_past=(9,),
    platforms={"PADTON": "1", "RDNGSTN": "8"},
)
UP_FAST = Service(
    code="1K",
    operator="GW",
    stock=CLASS_387,
    way=UP_MAIN,
    calls=_FAST[::-1],
    minutes_past=(15,),
    platforms={"PADTON": "1", "RDNGSTN": "11"},
)
DOWN_AIRPORT = Service(
    code="1T",
    operator="HX",
    stock=AIRPORT_387,
    way=TO_HEATHROW,
    calls=_AIRPORT,
    minutes_past=(6, 36),
    platforms={"PADTON": "7"},
)
UP_AIRPORT = Service(
    code="1Y",
    operator="HX",
    stock=AIRPORT_387,
    way=FROM_HEATHROW,
    calls=_AIRPORT[::-1],
    minutes_past=(5, 35),
    platforms={"PADTON": "7"},
)
DOWN_SEMI_FAST = Service(
    code="1N",
    operator="GW",
    stock=CLASS_387,
    way=DOWN_MAIN,
    calls=_SEMI_FAST,
    minutes_past=(51,),
    platforms={"PADTON": "2", "RDNGSTN": "8"},
)
UP_SEMI_FAST = Service(
    code="1L",
    operator="GW",
    stock=CLASS_387,
    way=UP_MAIN,
    calls=_SEMI_FAST[::-1],
    minutes_past=(39,),
    platforms={"PADTON": "2", "RDNGSTN": "11"},
)
DOWN_LOCAL = Service(
    code="2D",
    operator="GW",
    stock=CLASS_387,
    way=DOWN_RELIEF,
    calls=_LOCAL,
    minutes_past=(36,),
    platforms={"PADTON": "9"},
)
UP_LOCAL = Service(
    code="2P",
    operator="GW",
    stock=CLASS_387,
    way=UP_RELIEF,
    calls=_LOCAL[::-1],
    minutes_past=(7,),
    platforms={"PADTON": "9"},
)
DOWN_STOPPING = Service(
    code="9R",
    operator="XR",
    stock=CLASS_345,
    way=DOWN_RELIEF,
    calls=_STOPPING,
    minutes_past=(19, 49),
    platforms={"PADTON": "11", "RDNGSTN": "14"},
)
UP_STOPPING = Service(
    code="9P",
    operator="XR",
    stock=CLASS_345,
    way=UP_RELIEF,
    calls=_STOPPING[::-1],
    minutes_past=(10, 40),
    platforms={"PADTON": "11", "RDNGSTN": "14"},
)
DOWN_GOODS = Service(
    code="4V",
    operator="FL",
    stock=CLASS_66,
    way=DOWN_RELIEF,
    calls=_FREIGHT,
    minutes_past=(22,),
    every_hours=3,
)
UP_GOODS = Service(
    code="4L",
    operator="FL",
    stock=CLASS_66,
    way=UP_FREIGHT,
    calls=_FREIGHT[::-1],
    minutes_past=(31,),
    every_hours=3,
)
# They run in flights, which leaves long gaps and keeps the quarter hours free.
SERVICES = (
    *(DOWN_EXPRESS, UP_EXPRESS, DOWN_FAST, UP_FAST, DOWN_SEMI_FAST, UP_SEMI_FAST, DOWN_AIRPORT, UP_AIRPORT),
    *(DOWN_LOCAL, UP_LOCAL, DOWN_STOPPING, UP_STOPPING, DOWN_GOODS, UP_GOODS),
)
