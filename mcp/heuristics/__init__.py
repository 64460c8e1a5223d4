"""Heuristics as expressions: `least` and `prefer`.

`choices` holds what the user wrote, `scoring` evaluates it in Python on any solver, and `formulas`
translates it for a native solver. `resources` reads a schedule from the model, for the heuristics
that order its tasks.
"""
