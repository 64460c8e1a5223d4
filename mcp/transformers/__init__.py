"""The combinators: one primitive a file, and then those derived from them."""
