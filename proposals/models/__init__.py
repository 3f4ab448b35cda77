from proposals.models.validation import ValidationRun

__all__ = ["ValidationRun"]
