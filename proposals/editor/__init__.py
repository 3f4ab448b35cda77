"""The train editor: a grid in which one train is changed and checked, and from which it is requested."""
