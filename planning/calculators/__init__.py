"""The calculators of National 1.4 to 1.9. Pages, the API, proposals and `tpr calc` all use these."""

from planning.calculators import dwells, headways, margins, srts
from planning.calculators.working import Calculator

CALCULATORS: dict[str, Calculator] = {
    calculator.name: calculator
    for calculator in (srts.SRT, headways.HEADWAY, margins.MARGIN, margins.REOCCUPATION, dwells.DWELL)
}
