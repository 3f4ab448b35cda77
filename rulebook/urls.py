from django.urls import URLPattern, path

from rulebook.pages import calendar, rules, timetable

pages = [
    path("rules/", rules.rules_page, name="rules"),
    path("calendar/", calendar.calendar_page, name="calendar"),
    path("timetable/", timetable.timetable_page, name="timetable"),
]
api: list[URLPattern] = []
