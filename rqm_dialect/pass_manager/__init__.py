"""What a pass is, what it is given, and the groups that run other passes."""
