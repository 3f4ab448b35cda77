"""The kinds of case, and the actions that they all have.

It imports nothing when it runs, so that a `Case` can find its procedure although procedures are built on the models.
Each app fills it from its `AppConfig.ready`.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from consultations.procedure import Action, Procedure

# By kind, in the order that pages offer them.
PROCEDURES: dict[str, "Procedure"] = {}
# The actions that are possible at every stage of every kind, such as commenting.
SIDE: list["Action"] = []


def register(procedure: "Procedure") -> "Procedure":
    PROCEDURES[procedure.kind] = procedure
    return procedure


def register_side_action(action: "Action") -> None:
    if action not in SIDE:
        SIDE.append(action)
