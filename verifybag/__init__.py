"""Prove PDDL domains baggable, and find policies that are certified for every number of objects.

The names here are the whole public interface, with `verifybag.up`; every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from verifybag._api import (
        abstract,
        certify,
        check,
        generalize,
        lint,
        plan,
        sample,
        show,
        sieve,
        simulate,
        solve,
        termination_test,
    )
    from verifybag._core.errors import (
        InputError,
        LimitError,
        Location,
        UnsupportedError,
        VerifybagError,
    )
    from verifybag._core.results import Finding, Obligation, Result, Verdict

__version__ = "0.1.0"

__all__ = [
    "Finding",
    "InputError",
    "LimitError",
    "Location",
    "Obligation",
    "Result",
    "UnsupportedError",
    "Verdict",
    "VerifybagError",
    "abstract",
    "certify",
    "check",
    "generalize",
    "lint",
    "plan",
    "sample",
    "show",
    "sieve",
    "simulate",
    "solve",
    "termination_test",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import on first use, so that `verifybag --help` is instant."""
        for module in ("_core.errors", "_core.results", "_api") if name in __all__ else ():
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
