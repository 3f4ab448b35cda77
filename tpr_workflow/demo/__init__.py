"""Example organisations, a generated timetable, and cases built through the engine."""
