"""What everything may use: source text, the limits on input, and facts about the SDKs."""
