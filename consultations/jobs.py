"""The names of the engine's tasks."""

from foundation.waking import wake

__all__ = ["SEND_MAIL", "SEND_WEBHOOKS", "SWEEP", "wake"]

SWEEP = "consultations.sweep"
SEND_MAIL = "consultations.send_mail"
SEND_WEBHOOKS = "consultations.send_webhooks"
