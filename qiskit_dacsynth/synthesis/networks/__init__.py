"""Networks of swaps or CNOTs that bring every pair of a free layer together."""
