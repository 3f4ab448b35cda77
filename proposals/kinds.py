"""Every kind of case, in the order that pages offer them."""

from proposals.capacity_study.procedure import CAPACITY_STUDY
from proposals.eas_change.procedure import EAS_CHANGE
from proposals.new_srts.procedure import NEW_SRTS
from proposals.nr_variation.procedure import NR_VARIATION
from proposals.psn.procedure import PSN_AMENDMENT
from proposals.rules_revision.procedure import RULES_REVISION
from proposals.tovr.procedure import TOVR
from proposals.tpr_change.procedure import TPR_CHANGE

KINDS = (
    TOVR,
    NEW_SRTS,
    TPR_CHANGE,
    EAS_CHANGE,
    PSN_AMENDMENT,
    RULES_REVISION,
    NR_VARIATION,
    CAPACITY_STUDY,
)
