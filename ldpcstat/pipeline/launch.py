"""Run by its path, this starts a job with the very package that planned it.

It leaves PYTHONPATH and the search path as the user set them.
"""

import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

if __name__ == "__main__":
    spec = spec_from_file_location("ldpcstat", Path(__file__).parent.with_name("__init__.py"))
    assert spec and spec.loader
    sys.modules["ldpcstat"] = package = module_from_spec(spec)
    spec.loader.exec_module(package)
    import_module("ldpcstat.pipeline.job").main(*sys.argv[1:])
