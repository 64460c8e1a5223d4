"""Combinators and interpreters that go beyond the paper, built on the public interface."""
