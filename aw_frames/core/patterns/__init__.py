"""Named words, which may hold classes of letters."""
