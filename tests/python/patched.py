"""Runs an example analyzer after one statement has changed it: patched.py MODULE STATEMENT"""

import importlib
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "examples"))
module = importlib.import_module(sys.argv[1])
exec(sys.argv[2], vars(module))
module.main()
