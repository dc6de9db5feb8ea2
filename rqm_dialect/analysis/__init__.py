"""Questions about a module. Nothing here changes the IR."""
