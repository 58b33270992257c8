"""How much noise can an LDPC code family survive on a given channel?"""

import sys
from importlib import import_module

from ldpcstat._support import errors, progress
from ldpcstat._support.sources import public_names

__version__ = "0.2.0"

# Each name is imported on first use: numba, pandas and SciPy take a second each, and a pipeline
# job or a command needs few of them. The stub says where each one lives.
_MODULES = public_names()
__all__ = sorted(_MODULES)

# Programs import these two from here.
sys.modules |= {"ldpcstat.errors": errors, "ldpcstat.progress": progress}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'ldpcstat' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_MODULES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
