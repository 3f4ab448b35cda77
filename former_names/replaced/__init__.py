"""Adapters for released names that nothing in the project does the job of with the same arguments.

An adapter is a thin layer over the current code, and may import from any package. Nothing imports an adapter: the
table of former names points to it, and it is loaded when a program first asks for the name. Only
`model_fields` is loaded earlier, as a model with a renamed field is defined.
"""
