import secrets
import signal
import sys
import traceback
from argparse import ArgumentParser, Namespace

from drills.installation import Installation
from planning.errors import InputError

_CASES = 200
_FAULTS = 200


def main() -> int:
    options = read_options(sys.argv[1:])
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    if options.seed is not None:
        print(f"Seed {options.seed}.", flush=True)
    with Installation(on_postgres=not options.sqlite) as stack:
        return _run(stack, options)


def read_options(arguments: list[str]) -> Namespace:
    parser = ArgumentParser("bin/drill", description="Starts its own servers, breaks them, and audits the record.")
    parser.add_argument("--cases", type=int, help=f"about how many; default: {_CASES}")
    parser.add_argument("--sqlite", action="store_true", help="use SQLite, and so leave out the database's restart")
    parser.add_argument("--seed", type=int, help="strike at random, in the order that this number gives")
    parser.add_argument("--faults", type=int, help=f"how many to strike at random; default with --seed: {_FAULTS}")
    options = parser.parse_args(arguments)
    if options.faults is not None and options.faults < 1:
        parser.error("--faults must be 1 or more")
    if options.faults and options.seed is None:
        options.seed = secrets.randbelow(1_000_000)
    if options.seed is not None and options.cases is not None:
        parser.error("--cases does not go with --seed or --faults, where each fault brings its own cases")
    return options


def command_to_repeat(options: Namespace, faults_struck: int) -> str:
    words = ["bin/drill"]
    if options.seed is None:
        words.append(f"--cases {options.cases or _CASES}")
    else:
        words.append(f"--seed {options.seed} --faults {max(faults_struck, 1)}")
    if options.sqlite:
        words.append("--sqlite")
    return " ".join(words)


def _run(stack: Installation, options: Namespace) -> int:
    # These need Django, which needs the stack.
    from drills import faults, plan
    from drills.drill import Drill
    from drills.scene import Scene

    drill = Drill(Scene(stack))
    possible = faults.possible_on(stack)
    for fault in faults.ALL:
        if fault not in possible:
            print(f"Left out here: {fault.name}.")
    try:
        stack.start()
        if options.seed is None:
            share = max((options.cases or _CASES) // (2 * len(possible)), 1)
            drill.strike(plan.one_by_one(possible), cases_each=share)
            drill.race(max(share, 3))
        else:
            drill.strike(plan.at_random(possible, seed=options.seed, count=options.faults or _FAULTS), cases_each=1)
        drill.audit()
    except Exception:
        drill.wrong.append(traceback.format_exc())
    finally:
        drill.scene.traffic.stop()
    if not drill.wrong:
        print("The drill passed.")
        return 0
    print(stack.logs(), *drill.wrong[:50], sep="\n")
    print(f"The drill failed. To strike the same faults again: {command_to_repeat(options, drill.faults_struck)}")
    return 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        sys.exit(str(error))
