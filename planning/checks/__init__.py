"""The validators: pure functions of schedules, rules and timetable."""
