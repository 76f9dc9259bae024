"""Formulas from LaTeX (`equation`) and to LaTeX (`writer`). Each is imported only when needed."""
