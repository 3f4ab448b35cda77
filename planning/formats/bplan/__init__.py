"""BPLAN, Network Rail's geography and SRT extract, in its PIF layout. docs/bplan.md describes it."""
