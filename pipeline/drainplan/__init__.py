"""From a well survey to a buildable farm drain network.

The public API is `__all__` here and in `drainplan.formulas`. Everything else may change.
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from drainplan.errors import DrainplanError, InputError

if TYPE_CHECKING:
    from drainplan.run import Outcome, run_design, run_runoff, run_simulation, run_survey

__version__ = version("drainplan")
__all__ = ["DrainplanError", "InputError", "Outcome", "run_design", "run_runoff", "run_simulation", "run_survey"]


def __getattr__(name: str) -> Any:
    # The jobs load on first use, so that `calc` and `--help` start without the GIS libraries.
    if name in __all__:
        return getattr(import_module("drainplan.run"), name)
    raise AttributeError(f"module 'drainplan' has no attribute {name!r}")
