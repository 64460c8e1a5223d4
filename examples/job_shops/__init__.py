"""The parts of jobshop.py. A flexible job shop builds on them too."""
