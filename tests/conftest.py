import gc
import os

from hypothesis import settings

# The tests run in parallel, and BLAS threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("DTIGRA_OUTPUT", None)  # tests read Snakemake's own output
gc.set_threshold(100_000)  # or the collector would scan the imported modules over and over

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
