"""An operator's stock details, saved once and picked for each request."""
