from django.urls import URLPattern, path

from rulebook.pages import calendar, editions, rules, timetable

pages = [
    path("rules/", rules.rules_page, name="rules"),
    path("rules/value/<slug:id>/", rules.value_page, name="rule"),
    path("rules/editions/", editions.editions_page, name="editions"),
    path("rules/editions/<int:pk>/withdraw/", editions.withdraw, name="withdraw-edition"),
    path("rules/compare/", editions.compare_page, name="compare"),
    path("calendar/", calendar.calendar_page, name="calendar"),
    path("timetable/", timetable.timetable_page, name="timetable"),
]
api: list[URLPattern] = []
