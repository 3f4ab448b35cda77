"""The pages of the rules, the working timetable and the calendar."""
