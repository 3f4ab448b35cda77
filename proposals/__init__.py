"""What can be asked for: a form and a procedure table for each kind of case, and the validation jobs."""

import former_names

former_names.install(__name__)
