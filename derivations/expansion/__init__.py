"""The expansion engine: series rules and a table of integrals, applied to products of powers."""
