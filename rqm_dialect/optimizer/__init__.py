"""The algorithms of levels 2 and 3, which look at a whole block at once.

Each takes the steps of a block and returns steps that are the same operator, phase included.
Unless it says otherwise, it takes and returns the normal form of `steps.normalized`.
"""
