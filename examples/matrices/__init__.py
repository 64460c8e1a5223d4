"""The parts of radiotherapy.py."""
