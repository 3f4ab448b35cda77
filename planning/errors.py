"""The one error that readers raise for input that they cannot use."""

MAX_PROBLEMS = 500


class InputError(ValueError):
    """Each problem is a sentence for the user that names its cause and its place."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


def quoted(value: object) -> str:
    """A user's value, short and printable enough to repeat in a message."""
    text = "".join(letter if letter.isprintable() else "?" for letter in str(value)[:41])
    return f"'{text[:40]}…'" if len(text) > 40 else f"'{text}'"
