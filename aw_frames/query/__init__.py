"""What is asked: the verb, its options, the columns and the alphabet. Nothing here reads data."""
