#!/usr/bin/env python
"""Django's usual entry point; the same as the tpr command."""

from tpr_workflow.cli import main

if __name__ == "__main__":
    main()
