"""Fault drills: the service's real processes are broken while cases move, and then the record is audited."""
