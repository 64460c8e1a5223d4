"""The leaves of a search, which act on a node. They use the same `Context` as yours."""
