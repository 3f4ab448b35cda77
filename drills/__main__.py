import signal
import sys
from argparse import ArgumentParser

from drills.processes import LOOPBACK
from drills.smtp import Smtp
from drills.stack import Stack
from planning.errors import InputError


def main() -> int:
    parser = ArgumentParser("bin/drill", description="Starts its own servers, breaks them, and audits the record.")
    parser.add_argument("--cases", type=int, default=200, help="about how many; default: 200")
    parser.add_argument("--sqlite", action="store_true", help="use SQLite, and so leave out the database's restart")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    smtp = Smtp()
    smtp.start()
    copies = {"web": 2, "deadlines": 2, "mail": 2, "validation": 1, "beat": 2}
    variables = {"EMAIL_HOST": LOOPBACK, "EMAIL_PORT": str(smtp.port), "TPR_SWEEP_SECONDS": "1"}
    with Stack(copies, on_postgres=not options.sqlite, **variables) as stack:
        from drills import drill  # it needs Django, which needs the stack

        try:
            wrong = drill.run(stack, smtp, options.cases)
        except Exception:
            print(stack.logs(), file=sys.stderr)
            raise
        if wrong:
            print(*wrong[:50], stack.logs(), sep="\n")
        else:
            print("The drill passed.")
    return 1 if wrong else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        sys.exit(str(error))
