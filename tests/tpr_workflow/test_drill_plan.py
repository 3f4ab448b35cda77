"""A seeded drill can be repeated, strikes with every kind of fault, and says how to repeat a failure."""

from collections import Counter

import pytest

from drills import faults, plan
from drills.__main__ import command_to_repeat, read_options
from drills.faults.fault import NOTHING


def strikes_of(seed, count):
    return [strike for strikes in plan.at_random(faults.ALL, seed=seed, count=count) for strike in strikes]


def test_a_seed_always_gives_the_same_faults_and_a_shorter_run_is_the_start_of_a_longer():
    assert len(strikes_of(7, 200)) == 200
    assert strikes_of(7, 200) == strikes_of(7, 200) != strikes_of(8, 200)
    assert strikes_of(7, 53) == strikes_of(7, 200)[:53]


@pytest.mark.parametrize("seed", range(5))
def test_every_kind_strikes_and_many_overlap_but_none_needs_what_is_already_broken(seed):
    times = Counter(strike.fault for strike in strikes_of(seed, 200))
    assert min(times[fault] for fault in faults.ALL) >= 5
    rounds = plan.at_random(faults.ALL, seed=seed, count=200)
    assert sum(len(strikes) for strikes in rounds if len(strikes) > 1) > 100
    for strikes in rounds:
        broken = NOTHING
        for strike in strikes:
            assert not strike.fault.needs & broken
            broken |= strike.fault.breaks


def test_a_failure_names_the_seed_even_if_none_was_given():
    options = read_options(["--faults", "200", "--sqlite"])
    assert command_to_repeat(options, 37) == f"bin/drill --seed {options.seed:d} --faults 37 --sqlite"
    assert command_to_repeat(read_options(["--seed", "0"]), 200) == "bin/drill --seed 0 --faults 200"
    assert command_to_repeat(read_options(["--cases", "24"]), 3) == "bin/drill --cases 24"


@pytest.mark.parametrize("arguments", [["--faults", "0"], ["--seed", "1", "--cases", "9"]])
def test_options_that_make_no_sense_are_refused(arguments, capsys):
    with pytest.raises(SystemExit):
        read_options(arguments)
    assert arguments[-2] in capsys.readouterr().err.splitlines()[-1]
