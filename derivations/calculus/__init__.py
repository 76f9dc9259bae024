"""Bounded symbolic rules: derivatives, antiderivatives, inverses, signs and limits."""
