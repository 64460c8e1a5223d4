"""The parts of routing.py."""
