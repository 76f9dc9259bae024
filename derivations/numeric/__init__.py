"""Numerical evaluation."""
