"""Coupling graphs, and the synthesis of linear maps and Cliffords on them."""
