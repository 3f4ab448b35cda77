"""Writing notices to the outbox, and sending them."""
