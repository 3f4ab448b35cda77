"""A way out for a train that conflicts. `check_schedules` is its only judge, so a new check counts at once."""

from planning.pathing.paths import Hold, Path, WayOut
from planning.pathing.search import Limits, in_error, ways_out

__all__ = ["Hold", "Limits", "Path", "WayOut", "in_error", "ways_out"]
