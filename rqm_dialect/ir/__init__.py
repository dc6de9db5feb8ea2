"""What the dialect needs around its ops: syntax, verification and construction."""
