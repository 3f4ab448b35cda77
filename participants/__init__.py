"""Networks, organisations, users, roles, route interests and API tokens."""

import former_names

former_names.install(__name__)
