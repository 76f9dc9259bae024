"""How many planted typos the audit catches and repairs: `python -m benchmarks.auditor`."""
