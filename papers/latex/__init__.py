"""Formulas to and from LaTeX."""
