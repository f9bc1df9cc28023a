"""The pass that rewrites CNOTs, and the one that finds their blocks."""
