"""Why the engine turns an action down. A refused action changes nothing."""

from django import forms


class Refused(Exception):
    status: int

    def __init__(self, reason: str, clause: str = "") -> None:
        super().__init__(reason)
        self.reason, self.clause = reason, clause


class Unknown(Refused):
    """No such case or action, or a case that the caller may not see."""

    status = 404


class OutOfRole(Refused):
    status = 403


class OutOfTurn(Refused):
    """The stage, or the time, forbids it."""

    status = 409


class Invalid(Refused):
    status = 400

    def __init__(self, form: forms.Form) -> None:
        problems = "; ".join(f"{name}: {' '.join(map(str, errors))}" for name, errors in form.errors.items())
        super().__init__(f"Some fields need correcting. {problems}")
        self.form = form


class TooMuch(Refused):
    """It asks for more than a stated limit."""

    status = 400
