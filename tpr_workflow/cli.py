"""The tpr command. Each part is imported only when it is asked for, so that `tpr check` never loads Django."""

import gc
import os
import sys
from importlib import import_module
from typing import NamedTuple

from planning.errors import InputError
from tpr_workflow import data_folder


class OwnCommand(NamedTuple):
    """`module` is the one in `tpr_workflow.commands` that runs it."""

    module: str
    summary: str


OWN_COMMANDS = {
    "demo": OwnCommand("serve", "Fill an empty data folder with the demo, then serve it"),
    "serve": OwnCommand("serve", "Run the web server, workers, beat and Redis"),
    "run": OwnCommand("run", "Run one of those processes: web, worker or beat"),
    "check": OwnCommand("check", "Check a file of schedules against the rules, with no database"),
    "calc": OwnCommand("calc", "Work out an SRT, headway, junction margin, platform reoccupation or dwell"),
    "rules": OwnCommand("rules", "Show how a published headway or geography table would be read"),
    "audit": OwnCommand("audit", "Verify a case bundle, with no database"),
    "milestones": OwnCommand("milestones", "Print the D-n dates of a timetable change, or the TW-n dates of a week"),
    "due": OwnCommand("due", "Print the deadline for a time of receipt"),
}
MANAGEMENT_COMMANDS = {
    "sweep": "Settle whatever is due, once",
    "bounce": "Read a returned mail from a pipe or a file, and record it if it is a bounce",
    "import": "Load a timetable or BPLAN file into a network",
    "backup": "Write the database and the files to one archive",
    "restore": "Fill an empty installation from a backup, on SQLite or PostgreSQL",
    "token": "Print a new API token for a user",
    "createadmin": "Make a site administrator",
    "syscheck": "Run Django's own `check`",
    "help": "List Django's management commands, which all work here too",
}
# With no data folder chosen and no real one yet, these act on the demo's.
_FALL_BACK_TO_DEMO = ("sweep", "token", "backup")
# Their standard error goes to a log, or back to whoever sent a mail.
_UNATTENDED = ("demo", "serve", "run", "sweep", "bounce")


def main() -> None:
    name, *arguments = sys.argv[1:] or ["--help"]
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start threads for algebra that is never used
    if name == "check":
        gc.disable()  # a short run that makes many objects and few cycles
    if name in _UNATTENDED:
        from foundation import safe_errors

        safe_errors.guard_crashes()
    try:
        if name in ("-h", "--help"):
            print(_usage())
        elif name in OWN_COMMANDS and not (name == "check" and _is_for_django(arguments)):
            status = import_module(f"tpr_workflow.commands.{OWN_COMMANDS[name].module}").run(name, arguments)
            gc.freeze()  # so that the exit does not search a whole timetable for cycles
            sys.exit(status)
        else:
            _manage("check" if name == "syscheck" else name, arguments)
    except InputError as error:
        print(*(f"tpr {name}: {problem}" for problem in error.problems), sep="\n", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:  # as when the output goes to `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except KeyboardInterrupt:
        sys.exit(130)


def _is_for_django(arguments: list[str]) -> bool:
    return "--deploy" in arguments


def _manage(name: str, arguments: list[str]) -> None:
    if name in _FALL_BACK_TO_DEMO and not {"-h", "--help"} & set(arguments):
        data_folder.use_existing()
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tpr_workflow.settings")
    from django.core.management import execute_from_command_line

    if name in ("createadmin", "import"):  # they may well come before the first `tpr serve`
        execute_from_command_line(["tpr", "migrate", "--verbosity=0"])
    execute_from_command_line(["tpr", name, *arguments])


def _usage() -> str:
    commands = {name: command.summary for name, command in OWN_COMMANDS.items()} | MANAGEMENT_COMMANDS
    lines = [f"  {name:<12} {words}" for name, words in commands.items()]
    return "\n".join(["usage: tpr COMMAND [options]", "", *lines, "", "tpr COMMAND --help gives a command's options."])
