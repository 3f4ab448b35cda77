"""Networks, organisations, users, roles, route interests and API tokens."""
