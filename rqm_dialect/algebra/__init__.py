"""The mathematics. Nothing here knows xDSL or any SDK."""
