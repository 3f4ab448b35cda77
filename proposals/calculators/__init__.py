"""The calculators on pages of their own, in the API, and as the evidence of a proposal."""
