"""The one way to change a case. Pages, the API, the sweep and the demo all come through here."""

from consultations.engine.changing import (
    Alongside,
    Input,
    apply,
    blank_form,
    build_form,
    finish,
    locked,
    new_case,
    note,
    open_case,
    perform,
    set_off,
    settle,
    settle_and_remind,
    settle_in_order,
    settle_locked,
)

__all__ = [
    "Alongside",
    "Input",
    "apply",
    "blank_form",
    "build_form",
    "finish",
    "locked",
    "new_case",
    "note",
    "open_case",
    "perform",
    "set_off",
    "settle",
    "settle_and_remind",
    "settle_in_order",
    "settle_locked",
]
