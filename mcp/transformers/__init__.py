"""The combinators of the paper: one transformer a file, and then those derived from them."""
