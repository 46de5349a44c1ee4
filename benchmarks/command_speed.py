"""The CPU time of `dtigra solve` on made-up spectra, against that of another installation.

    envs/run python benchmarks/command_speed.py OTHER/.venv/bin/dtigra

Each call is a new process, so imports count. The two commands take turns on each spectrum.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from spectra import spectrum


def seconds(command: Path, data: Path) -> float:
    before = os.times()
    done = subprocess.run(
        [command, "solve", data, "-o", data.with_name("f.csv")], capture_output=True, check=False
    )
    if b"wrote" not in done.stdout:
        sys.exit(f"{command} gave no answer: {done.stderr.decode()}")
    return sum(os.times()[2:4]) - sum(before[2:4])


def compare(other: Path, count: int, seed: int) -> None:
    commands, times = (other, Path(sys.executable).with_name("dtigra")), []
    print("| Rows | The other, s | This one, s | Ratio |\n|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            case, data = spectrum(number, seed), Path(folder, "y.csv")
            np.savetxt(data, np.c_[case.s, case.y], delimiter=",")
            for command in commands if number == 0 else ():  # fill the caches
                seconds(command, data)
            theirs, ours = (seconds(command, data) for command in commands)
            times.append((theirs, ours))
            print(f"| {case.s.size} | {theirs:.1f} | {ours:.1f} | {theirs / ours:.2f} |")
    theirs, ours = np.sum(times, axis=0)
    print(f"| all | {theirs:.1f} | {ours:.1f} | {theirs / ours:.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--count", type=int, default=7)
    parser.add_argument("--seed", type=int, default=1)
    compare(**vars(parser.parse_args()))
