"""The names of the engine's tasks."""

from rulebook.waking import wake

__all__ = ["SEND_MAIL", "SWEEP", "wake"]

SWEEP = "consultations.sweep"
SEND_MAIL = "consultations.send_mail"
