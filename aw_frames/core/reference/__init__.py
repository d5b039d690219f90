"""How far the letters at each position of a text go on in a reference (matching statistics)."""
