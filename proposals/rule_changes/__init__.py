"""Changes to rule values, for every kind of case that makes them."""
