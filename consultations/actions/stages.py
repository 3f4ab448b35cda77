"""The stages that procedures share."""

from consultations.procedure import DRAFT, Party, Stage

SUBMITTED = "submitted"
CONSULTING = "consulting"
DECIDING = "deciding"
DECIDED = "decided"
APPEALED = "appealed"
CLOSED = "closed"
WITHDRAWN = "withdrawn"

DRAFTING = Stage(DRAFT, "Draft", Party.PROPOSER, "Finish the draft and submit it")
CONSULTATION = (
    Stage(SUBMITTED, "Submitted", Party.MANAGER, "Notify those affected"),
    Stage(CONSULTING, "In consultation", Party.CONSULTEE, "Respond"),
    Stage(DECIDING, "Awaiting decision", Party.MANAGER, "Decide and give reasons"),
)
AFTER_DECISION = (
    Stage(DECIDED, "Decided"),
    Stage(APPEALED, "Under appeal", Party.MANAGER, "Record the outcome of the appeal"),
    Stage(CLOSED, "Closed", final=True),
    Stage(WITHDRAWN, "Withdrawn", final=True),
)
UNDECIDED = (SUBMITTED, CONSULTING, DECIDING)
