"""Keeping an installation running: its health, metrics, logs and backups."""
