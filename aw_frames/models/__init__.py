"""Other sources of E than a word's prefix, suffix and infix."""
