"""Paths of decisions, and replaying them.

A loop notes the way from the root to each node (`tracking`), as plain data (`paths`). Another loop,
perhaps in another process, follows that way to get the same node (`following`).
"""
