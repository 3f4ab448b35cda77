"""The actions and clocks that procedures share, each with its form, effect and wording."""
