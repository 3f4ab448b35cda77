"""The stages that procedures share."""

from consultations.procedure import DRAFT, Party, Stage

SUBMITTED = "submitted"
CONSULTING = "consulting"
DECIDING = "deciding"
DECIDED = "decided"
APPEALED = "appealed"
REDECIDING = "redeciding"
CLOSED = "closed"
WITHDRAWN = "withdrawn"

DRAFTING = Stage(
    name=DRAFT,
    label="Draft",
    awaits=Party.PROPOSER,
    task="Finish the draft and submit it",
)
CONSULTATION = (
    Stage(
        name=SUBMITTED,
        label="Submitted",
        awaits=Party.MANAGER,
        task="Notify those affected",
    ),
    Stage(
        name=CONSULTING,
        label="In consultation",
        awaits=Party.CONSULTEE,
        task="Respond",
    ),
    Stage(
        name=DECIDING,
        label="Awaiting decision",
        awaits=Party.MANAGER,
        task="Decide and give reasons",
    ),
)
AFTER_DECISION = (
    Stage(name=DECIDED, label="Decided"),
    Stage(
        name=APPEALED,
        label="Under appeal",
        awaits=Party.MANAGER,
        task="Record the outcome of the appeal",
    ),
    Stage(
        name=REDECIDING,
        label="To be decided again",
        awaits=Party.MANAGER,
        task="Decide again, after the appeal or the recall",
    ),
    Stage(name=CLOSED, label="Closed", final=True),
    Stage(name=WITHDRAWN, label="Withdrawn", final=True),
)
UNDECIDED = (SUBMITTED, CONSULTING, DECIDING, REDECIDING)
