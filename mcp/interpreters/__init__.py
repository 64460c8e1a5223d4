"""One loop that unfolds a search, and the queues that make interpreters of it."""
