"""Timetable impact assessments (National 1.2.3), for any kind of case that changes values or restricts use."""
