"""The plugins. Every ``transpile()`` imports them, so they import Numba only on use."""
