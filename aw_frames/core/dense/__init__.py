"""The dense route: count every word in a table, and read the results off it."""
