"""Combinators and interpreters that go beyond the paper. They import public names alone."""
