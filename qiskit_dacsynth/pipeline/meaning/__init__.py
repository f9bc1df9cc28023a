"""What an operation means: what stock compiles it to, in the user's own pipeline.

``spelling.py`` asks stock. ``classes.py`` and ``behaviour.py`` guess at a shorter description, from
a class and from amplitudes, and keep a guess only if that spelling bears it out.
"""
