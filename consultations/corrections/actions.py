"""The corrections, which every kind of case has."""

from consultations.corrections.putting_back import PUT_BACK
from consultations.corrections.recalling import RECALL_DECISION
from consultations.corrections.setting_aside import SET_ASIDE_DEEMING
from consultations.corrections.striking_out import STRIKE_OUT_RESPONSE

CORRECTIONS = (SET_ASIDE_DEEMING, RECALL_DECISION, STRIKE_OUT_RESPONSE, PUT_BACK)
