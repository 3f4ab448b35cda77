"""The rules and the working timetables that the validators use."""

import former_names

former_names.install(__name__)
