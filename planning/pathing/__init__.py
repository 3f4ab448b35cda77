"""A way out for a train that conflicts. `check_schedules` judges every path offered, so a new check counts at once."""

from planning.pathing.paths import Blocker, Hold, Path, Switch, WayOut
from planning.pathing.search import Limits, in_error, in_need_of_a_path, ways_out

__all__ = ["Blocker", "Hold", "Limits", "Path", "Switch", "WayOut", "in_error", "in_need_of_a_path", "ways_out"]
