"""How anything is consulted: cases, events, deadlines, responses, decisions, appeals, the outbox and the sweep."""

import former_names

former_names.install(__name__)
