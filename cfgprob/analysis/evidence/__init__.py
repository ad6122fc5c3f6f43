"""Answers questions about the evidence itself, for the `profile` commands.

completeness   measures how much of the code the evidence describes
export         turns any evidence, such as a coverage report, into a profile
"""
