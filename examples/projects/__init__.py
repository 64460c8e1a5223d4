"""The parts of project.py."""
