"""Claims to verdicts, counterexamples and repairs."""

from .results import AuditResult, ClaimResult, PaperResult, Verdict
from .running import audit

__all__ = ["AuditResult", "ClaimResult", "PaperResult", "Verdict", "audit"]
