import gc
import os
import signal

from hypothesis import settings

# The tests run in parallel, and BLAS threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("DTIGRA_OUTPUT", None)  # tests read Snakemake's own output
gc.set_threshold(100_000)  # or the collector would scan the imported modules over and over

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# A run in the background or under nohup ignores these, and so would every process that a test ends.
for _ending, _usual in (
    (signal.SIGINT, signal.default_int_handler),
    (signal.SIGHUP, signal.SIG_DFL),
):
    if signal.getsignal(_ending) is signal.SIG_IGN:
        signal.signal(_ending, _usual)
