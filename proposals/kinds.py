"""Every kind of case, in the order that pages offer them."""

from proposals.tpr_change.procedure import TPR_CHANGE

KINDS = (TPR_CHANGE,)
