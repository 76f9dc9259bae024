"""Results as HTML, Markdown and LaTeX reports, as terminal text, and typeset in a notebook."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .audit_page import write_audit_report
    from .audit_text import audit_document, audit_summary, finding_text
    from .derivation_page import write_derivation_report
    from .escaping import terminal_safe
    from .fit_page import write_comparison_report, write_fit_report
    from .notebook import show
    from .simulation_page import write_simulation_report

# Each name is loaded on first use, so that a fit does not wait for the imports of an audit.
_HOMES = {
    "audit_document": "audit_text",
    "audit_summary": "audit_text",
    "finding_text": "audit_text",
    "show": "notebook",
    "terminal_safe": "escaping",
    "write_audit_report": "audit_page",
    "write_comparison_report": "fit_page",
    "write_derivation_report": "derivation_page",
    "write_fit_report": "fit_page",
    "write_simulation_report": "simulation_page",
}

__all__ = [
    "audit_document",
    "audit_summary",
    "finding_text",
    "show",
    "terminal_safe",
    "write_audit_report",
    "write_comparison_report",
    "write_derivation_report",
    "write_fit_report",
    "write_simulation_report",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
