"""From paths, globs, URLs, folders and archives to the files that are read."""
