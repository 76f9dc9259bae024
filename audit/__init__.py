"""Claims to verdicts, counterexamples and repairs."""
