"""Files of circuits and matrices."""
