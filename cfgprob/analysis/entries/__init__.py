"""Finds the entry points of a program: the methods that a framework or the JVM calls to start a request.

finding.py   reads each file, and puts the list together
types.py     works out what a name means across files, and what a class inherits
routes.py    knows Spring's mappings, JAX-RS and servlets
tasks.py     knows `main`, scheduled jobs and listeners
"""
