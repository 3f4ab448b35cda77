"""Assembly: settings, URLs, the Celery app, the tpr command and its supervisor, the demo and the home page."""

import former_names

former_names.install(__name__)
