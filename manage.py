#!/usr/bin/env python
"""Django's usual entry point. The tpr command has all of these commands, and more."""

import os

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tpr_workflow.settings")
    execute_from_command_line()
