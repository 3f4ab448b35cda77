"""What is written on a case, who may see it, and its words."""
