"""The checks of one train against the rules of the places on its way. docs/train-checks.md says how they decide."""

from planning.checks.one_train import (
    allowances,
    codes,
    coupling,
    dwells,
    lengths,
    pathing,
    restrictions,
    times,
    turnrounds,
)

CHECKS = tuple(
    check
    for module in (times, dwells, turnrounds, coupling, lengths, allowances, pathing, codes, restrictions)
    for check in module.CHECKS
)
