"""Heuristics as expressions: `least` and `prefer`.

`choices` holds what the user wrote, `scoring` evaluates it in Python on any solver, and `formulas`
translates it for a native solver.
"""
