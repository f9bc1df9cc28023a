"""A whole circuit as arrays: cutting, timing, parities, sweeps and splicing."""
