"""What each level runs: exactly, for the fewest T gates, within an error, and for a device."""
