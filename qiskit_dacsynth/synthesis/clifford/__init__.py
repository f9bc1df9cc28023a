"""Clifford operators: their algebra, and their synthesis where all pairs are coupled."""
