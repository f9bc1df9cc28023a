"""From one matrix or one pair of parity tables to a list of CNOTs."""
