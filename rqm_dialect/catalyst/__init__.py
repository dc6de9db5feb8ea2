"""Catalyst's `quantum` dialect: the passes into rqm and back, and the rewrites around them."""
