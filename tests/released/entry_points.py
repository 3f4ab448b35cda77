"""Describes the commands, tasks, routes and environment variables of whichever checkout is on the path."""

import re
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver

from tpr_workflow import cli
from tpr_workflow.celery import QUEUES, app

from .python_names import PACKAGES


def record() -> dict:
    return {"commands": commands(), "tasks": tasks(), "routes": routes(), "variables": variables()}


def commands() -> dict[str, dict]:
    """By what is typed, such as "tpr run web": each flag, and each positional argument under its number."""
    parsers = {name: _parser_of_own_command(name) for name in cli.OWN_COMMANDS}
    for name, package in get_commands().items():
        if package in PACKAGES:
            parsers[name] = load_command_class(package, name).create_parser("tpr", name)
    found = {f"tpr {name}": {} for name in cli.MANAGEMENT_COMMANDS}
    for name, parser in parsers.items():
        found |= _arguments(f"tpr {name}", parser)
    return found


def _parser_of_own_command(name: str) -> ArgumentParser:
    module = import_module(f"tpr_workflow.commands.{cli.OWN_COMMANDS[name][0]}")
    with mock.patch.object(ArgumentParser, "print_help", autospec=True) as print_help, suppress(SystemExit):
        module.run(name, ["--help"])
    return print_help.call_args.args[0]


def _arguments(command: str, parser: ArgumentParser) -> dict[str, dict]:
    found = {command: {}}
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        described = {"values": action.nargs, "required": action.required, "choices": sorted(action.choices or ())}
        for flag in action.option_strings or [str(positionals.index(action) + 1)]:
            found[command][flag] = described
        if isinstance(action.choices, dict):
            for name, subparser in action.choices.items():
                if isinstance(subparser, ArgumentParser):
                    found |= _arguments(f"{command} {name}", subparser)
    return found


def tasks() -> dict[str, str]:
    """Each task with its queue. Messages that wait in Redis name the one, and `tpr run worker` the other."""
    app.loader.import_default_modules()
    return {name: QUEUES.get(name, "") for name in sorted(app.tasks) if not name.startswith("celery.")}


def routes() -> list[str]:
    """Each as its pattern and then its name."""
    return sorted(set(_routes(get_resolver(), prefix="/", namespace="")))


def _routes(resolver: URLResolver, prefix: str, namespace: str) -> Iterator[str]:
    for entry in resolver.url_patterns:
        pattern = f"{prefix}{entry.pattern}"
        if isinstance(entry, URLResolver):
            yield from _routes(entry, pattern, f"{namespace}{entry.namespace}:" if entry.namespace else namespace)
        else:
            yield f"{pattern} {namespace}{entry.name}" if entry.name else pattern


def variables() -> list[str]:
    folder = Path(find_spec("tpr_workflow").origin).parent
    source = "".join(path.read_text() for path in folder.rglob("*.py"))
    return sorted(set(re.findall(r'"((?:TPR|EMAIL|XDG)_[A-Z0-9_]+|[A-Z_]+_URL|DEFAULT_FROM_EMAIL)"', source)))
