"""The parts of mip.py."""
