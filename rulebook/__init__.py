"""The rules and the working timetables that the validators use."""
