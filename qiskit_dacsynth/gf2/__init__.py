"""Packed bits and their algebra."""
