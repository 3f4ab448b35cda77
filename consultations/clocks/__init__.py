"""Periods, the deadlines that they give, and the reminders before them."""
