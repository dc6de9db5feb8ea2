"""The passes, one to a file, each with its patterns."""
