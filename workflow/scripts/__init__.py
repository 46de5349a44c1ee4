"""Imported first by every job."""

import atexit
import gc

# Most jobs are mostly imports, and the collector would scan the modules over and over.
gc.set_threshold(1_000_000)
atexit.register(gc.freeze)
