"""Working days, milestones, and the dates on which trains run."""
