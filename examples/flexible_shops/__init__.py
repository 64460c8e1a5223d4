"""The parts of flexible_jobshop.py."""
