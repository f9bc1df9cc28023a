"""The greedy search by cost minimisation."""
