"""Gates in terms of other gates. Works on the gate table, and knows no xDSL."""
