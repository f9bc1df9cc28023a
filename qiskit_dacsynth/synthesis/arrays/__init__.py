"""Operations that are given as numbers: their structure, and circuits for them."""
