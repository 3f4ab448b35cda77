"""What a proposal would do to the trains of a timetable (National 1.2.3)."""
