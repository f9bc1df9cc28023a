"""The passes, and the functions that synthesize one operator."""
