"""A change to the Timetable Planning Rules (National 1.3, 3.4 and 3.5)."""
