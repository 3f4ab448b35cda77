from consultations.models.attachment import Attachment, KeptUpload
from consultations.models.case import Appeal, Case, Consultee, Position, ReferenceCounter
from consultations.models.deadline import Deadline, FigureSetting
from consultations.models.event import Audience, Event, Restricted
from consultations.models.mail import Mail

__all__ = [
    "Appeal",
    "Attachment",
    "Audience",
    "Case",
    "Consultee",
    "Deadline",
    "Event",
    "FigureSetting",
    "KeptUpload",
    "Mail",
    "Position",
    "ReferenceCounter",
    "Restricted",
]
