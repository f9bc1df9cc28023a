"""Growing a window, searching it, and writing it back."""
