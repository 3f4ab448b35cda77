"""How anything is consulted: cases, events, deadlines, responses, decisions, appeals, the outbox and the sweep."""
