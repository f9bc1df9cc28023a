"""DaCSynth, and its ways of zeroing a block."""
