"""What counts as solver time, on a clock that only the test moves."""

import builtins
import time

import pytest
from helpers import CASE, CONFIG
from numba.core.compiler_lock import global_compiler_lock

from dtigra.config.cells import Cell
from dtigra.config.loading import load_config
from dtigra.files.history import History
from dtigra.trials.draws import Draw
from dtigra.trials.stopwatch import Stopwatch
from dtigra.trials.trial import Trial, cell_dataset

SLOW = """
import time
import dtigra

@dtigra.method
def slow(problem, x0, *, callback=None):
    time.sleep(1)
    import slow_to_import
    callback(x0)
    time.sleep(2)
    return dtigra.dual_tigra(problem, x0, max_levels=1)
"""
DRAW = Draw.make(CASE, 0.05, 0)


@pytest.fixture
def clock(monkeypatch):
    slept = []
    monkeypatch.setattr(time, "sleep", slept.append)
    monkeypatch.setattr(time, "perf_counter", lambda: sum(slept))


def test_importing_and_storing_do_not_count(clock, tmp_path):
    class SlowHistory(History):
        def __call__(self, *arguments):
            time.sleep(100)
            super().__call__(*arguments)

    (tmp_path / "slow_method.py").write_text(SLOW)
    (tmp_path / "slow_to_import.py").write_text("import time\ntime.sleep(10)")
    method = load_config({"plugins": str(tmp_path / "slow_method.py")}).method("slow")
    trial = Trial.run(method, DRAW, 1.6, DRAW.direction, SlowHistory())
    assert (trial.seconds, time.perf_counter()) == (3, 113)


def test_compiling_does_not_count_and_a_fault_leaves_import_as_it_was(clock):
    watch, usual = Stopwatch(), builtins.__import__
    with pytest.raises(ZeroDivisionError), watch.running():
        time.sleep(1)
        with global_compiler_lock, global_compiler_lock:
            time.sleep(10)
        time.sleep(2)
        raise ZeroDivisionError
    assert (watch.seconds, builtins.__import__) == (3, usual)


def test_a_cell_holds_its_seconds_only_when_asked():
    arguments = Cell("tigra", 1.6, 0.05, 1), CONFIG.method("tigra"), DRAW, "shared", {}
    plain, timed = cell_dataset(*arguments), cell_dataset(*arguments, timed=True)
    assert timed.attrs.pop("seconds") > 0
    assert timed.identical(plain)
