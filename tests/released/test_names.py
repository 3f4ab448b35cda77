"""Every released module, name and class member is still there, and takes the arguments that it took."""

import pytest

from tests.released.python_names import describe, describe_member, has_base, is_honoured, resolve
from tests.released.records import recorded

RELEASED = recorded("python-names.json")


def current_description(path):
    module_name, _, names = path.partition(":")
    name, _, member = names.partition(".")
    try:
        found = resolve(f"{module_name}:{name}")
        return describe_member(found, member) if member else describe(found)
    except (ImportError, AttributeError) as error:
        return f"missing: {error}"


def test_every_released_name_is_there_and_takes_the_same_arguments():
    breaks = []
    for path, released in RELEASED["names"].items():
        current = current_description(path)
        if current.startswith("missing") or not is_honoured(released, current):
            breaks.append(f"{path} was {released}, and is {current}")
    assert len(RELEASED["names"]) > 7000
    assert not breaks, "\n".join(breaks)


def test_every_released_class_keeps_its_bases():
    breaks = [
        f"{path} was a {base}"
        for path, bases in RELEASED["bases"].items()
        for base in bases.split()
        if not has_base(resolve(path), base)
    ]
    assert not breaks, "\n".join(breaks)


def test_every_released_table_keeps_its_keys():
    breaks = [f"{path}[{key!r}]" for path, keys in RELEASED["keys"].items() for key in keys if key not in resolve(path)]
    assert not breaks, "\n".join(breaks)


@pytest.mark.parametrize(
    ("current", "honoured"),
    [
        ("function(case, user=, *, now=)", True),
        ("function(case=, user=, more=, *, now=, other=)", True),
        ("function(case, user=, now=)", True),
        ("class(case, user=, *, now=)", True),
        ("function(case, user, *, now=)", False),
        ("function(case, user=, *, now=, other)", False),
        ("function(case, more=, user=, *, now=)", False),
        ("function(case, *, user=, now=)", False),
        ("function(case, /, user=, *, now=)", False),
        ("function(found, user=, *, now=)", False),
        ("function(case, user=)", False),
        ("value", False),
    ],
)
def test_a_signature_is_honoured_only_if_every_released_call_still_works(current, honoured):
    assert is_honoured("function(case, user=, *, now=)", current) is honoured
