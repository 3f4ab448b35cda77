"""How severe the access to be studied is (National 7.2), and how large the study (7.3)."""

from typing import NamedTuple

from planning.phrases import counted


class Category(NamedTuple):
    name: str
    least_weeks: int


SEVERITIES = {
    "1": "1: one service group or operator",
    "2": "2: several service groups or operators, or shared capacity",
    "3": "3: diversion, or retiming by over 15 minutes",
    "4": "4: double or triple disruption, or severe disruption on a primary route",
}
CATEGORIES = {
    "1": Category("Capacity statement", least_weeks=2),
    "2": Category("Re-validation or assurance", least_weeks=1),
    "3": Category("Study of three hours", least_weeks=4),
    "4": Category("Study of one day", least_weeks=6),
    "5": Category("Study of a weekend", least_weeks=8),
    "6": Category("Study of a weekend and one weekday", least_weeks=10),
    "7": Category("Study of a full timetable", least_weeks=20),
}
CATEGORY_WORDS = {
    number: f"{number}: {category.name} (at least {counted(category.least_weeks, 'week')})"
    for number, category in CATEGORIES.items()
}
