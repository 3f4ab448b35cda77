"""The one error that readers raise for input that they cannot use."""

MAX_PROBLEMS = 500
_MOST_QUOTED = 40


class InputError(ValueError):
    """Each problem is a sentence for the user that names its cause and its place."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


def quoted(value: object) -> str:
    """A user's value, short and printable enough to repeat in a message."""
    whole = str(value)
    shown = "".join(letter if letter.isprintable() else "?" for letter in whole[:_MOST_QUOTED])
    return f"'{shown}…'" if len(whole) > _MOST_QUOTED else f"'{shown}'"
