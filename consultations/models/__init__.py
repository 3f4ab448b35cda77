from consultations.models.attachment import Attachment, KeptUpload
from consultations.models.case import Appeal, Case, Consultee, FurtherNetwork, Position, ReferenceCounter
from consultations.models.corrected_event import CorrectedEvent
from consultations.models.deadline import Deadline, FigureSetting
from consultations.models.event import Audience, Event, Restricted
from consultations.models.feed import Delivery, FeedEntry, Webhook
from consultations.models.heartbeat import Heartbeat
from consultations.models.investigation import JointInvestigation
from consultations.models.lookup import IdempotencyKey, SearchTerm
from consultations.models.mail import Mail
from consultations.models.network_answer import NetworkAnswer
from consultations.models.outage import Outage, TouchedDeadline
from consultations.models.sent_form import SentForm, UnsentForm

__all__ = [
    "Appeal",
    "Attachment",
    "Audience",
    "Case",
    "Consultee",
    "CorrectedEvent",
    "Deadline",
    "Delivery",
    "Event",
    "FeedEntry",
    "FigureSetting",
    "FurtherNetwork",
    "Heartbeat",
    "IdempotencyKey",
    "JointInvestigation",
    "KeptUpload",
    "Mail",
    "NetworkAnswer",
    "Outage",
    "Position",
    "ReferenceCounter",
    "Restricted",
    "SearchTerm",
    "SentForm",
    "TouchedDeadline",
    "UnsentForm",
    "Webhook",
]
