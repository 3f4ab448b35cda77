"""Train Operator Variation Requests."""
