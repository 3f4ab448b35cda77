"""Why the engine turns an action down. A refused action changes nothing."""

from django import forms


class Refused(Exception):
    status: int

    def __init__(self, reason: str, clause: str = "") -> None:
        super().__init__(reason)
        self.reason = reason
        self.clause = clause


class Unknown(Refused):
    """No such case or action, or a case that the caller may not see."""

    status = 404


class OutOfRole(Refused):
    """It is not for this user's role, or not for their organisation."""

    status = 403


class OutOfTurn(Refused):
    """The stage, or the time, forbids it."""

    status = 409


class Invalid(Refused):
    """Its form has errors."""

    status = 400

    def __init__(self, form: forms.Form, beside: forms.Form | None = None) -> None:
        """`beside` is another form that was sent with it, such as a receipt."""
        self.forms = [form] if beside is None else [beside, form]
        faults = [fault for each in self.forms for fault in each.errors.items()]
        problems = "; ".join(f"{name}: {' '.join(map(str, errors))}" for name, errors in faults)
        super().__init__(f"Some fields need correcting. {problems}")
        self.form = form


class Unavailable(Refused):
    """A fault in the service stands in its way for now. It can be sent again."""

    status = 503


class TooMuch(Refused):
    """It asks for more than a stated limit."""

    status = 400
