"""What every app needs and none owns: the time, background jobs, downloads and the base of the API."""

import former_names

former_names.install(__name__)
