"""Schedules, the timetables that hold them, and requests to change them."""
