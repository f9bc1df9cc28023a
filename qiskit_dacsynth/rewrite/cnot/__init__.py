"""The search that rewrites CNOTs, and follows their parities."""
