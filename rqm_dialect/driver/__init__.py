"""Runs a pipeline: its options, the passes by name, the report, and batches."""
