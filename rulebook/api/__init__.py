"""The API's routes for rules, timetables and imports."""
