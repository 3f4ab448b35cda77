"""Which undecided TOVRs want the same path. Only a manager is ever told."""
