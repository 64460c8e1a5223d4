"""The checks of the exercises, and the code that runs a student's answers against them."""
