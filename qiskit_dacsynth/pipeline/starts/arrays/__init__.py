"""Operations that are given as vectors or matrices, and runs of gates that are worth one."""
