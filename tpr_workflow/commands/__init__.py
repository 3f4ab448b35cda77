"""The tpr commands that are not Django management commands."""
