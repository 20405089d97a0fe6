"""The exact engine: evaluates a spec's tree itself, and searches and asks solvers about it.

It imports nothing of the compiler that it is used to judge. Any likeness to code there is meant.
"""
