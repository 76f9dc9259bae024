"""What users hand in: paper files, formulas and data."""
