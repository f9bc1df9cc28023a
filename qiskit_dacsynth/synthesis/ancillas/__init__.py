"""From one parity table to another, where wires are dependent."""
