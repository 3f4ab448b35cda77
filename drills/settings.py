"""The product's settings, with a clock that a drill or a test can move in every process by writing a file."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.utils import timezone

from tpr_workflow.settings import *  # noqa: F403

timezone.now = lambda: datetime.now(UTC) + timedelta(seconds=float(Path(os.environ["TEST_CLOCK"]).read_text()))
