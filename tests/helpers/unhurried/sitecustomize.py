"""Python runs this as it starts. A slow run shows its rows and warnings early, and a test needs one layout."""

from bddeval.cli import early_warnings, tables

early_warnings.LONG_WORK = tables._HOLD = 3600
