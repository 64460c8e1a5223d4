"""The parts of roster.py."""
