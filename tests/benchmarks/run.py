"""Run the benchmarks and print a table. docs/performance.md has the method and the results."""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import workloads
from timing import EEMMOM, HERE, Bench, best, once
from workloads import grid

MATMUL = """
import time, numpy
a = numpy.ones((5000, 5000), numpy.complex64)
def seconds():
    start = time.perf_counter(); a @ a; return time.perf_counter() - start
print(8 * len(a) ** 3 / min(seconds(), seconds()))
"""


def faster(work, ours, name, theirs, target):
    return work, ours, f"{name} {theirs:.3g} s", f"{theirs / ours:.1f} times as fast", f"≥ {target}"


def within(work, ours, name, theirs, target):
    return work, ours, f"{name} {theirs:.3g} s", f"{ours / theirs:.2f} times as long", f"≤ {target}"


def memory(work, cost, size):
    beyond = f"4N² + {cost.megabytes - 4e-6 * size**2:.0f} MB"
    return f"{work}: memory", None, f"{cost.megabytes:.0f} MB", beyond, "≤ 4N² + 150 MB"


def start_up(bench, _):
    numpy = best([sys.executable, "-c", "import numpy"]).seconds
    yield within(
        "11-segment dipole", best(bench.eemmom(workloads.DIPOLE))[0], "import numpy", numpy, 2
    )


def grids(bench, _):
    for cells, size, target in (32, 2119, 2), (50, 5107, 3.5):
        work, ours = f"Grid of {size:,}", best(bench.eemmom(grid(cells)))
        yield faster(work, ours.seconds, "pynec-accel", best(bench.pynec(grid(cells)))[0], target)
        yield memory(work, ours, size)
    both = best(*[bench.eemmom(grid(50))] * 2).seconds
    yield within("Two of those at once", both, "in turn", 2 * ours.seconds, 1.3)


def nec2c(bench, _):
    ours, theirs = best(bench.eemmom(grid(50))), once(bench.nec2c(grid(50)))
    yield faster("Grid of 5,107", ours.seconds, "nec2c", theirs.seconds, 20)


def box(bench, _):
    flops = float(subprocess.check_output([sys.executable, "-c", MATMUL]))
    ours = best(bench.eemmom(workloads.BOX))
    yield within("Box of 10,000", ours.seconds, "8N³/6 at matmul's rate", 8e12 / 6 / flops, 1.6)
    yield memory("Box of 10,000", ours, 10_000)


def frequencies(bench, _):
    work, ours = "Grid of 2,119 at 201 frequencies", best(bench.eemmom(grid(32, 201)))
    yield within(work, ours.seconds, "one frequency", best(bench.eemmom(grid(32))).seconds, 30)
    yield memory(work, ours, 2119)


def pattern(bench, _):
    deck = grid(22, pattern=workloads.SPHERE)
    ours, theirs = best(bench.eemmom(deck)), best(bench.nec2c(deck))
    yield faster("1° sphere of 1,019 segments", ours.seconds, "nec2c", theirs.seconds, 5)


def soil(bench, _):
    deck = workloads.OVER_SOIL
    peers = {"nec2c": best(bench.nec2c(deck))[0], "pynec-accel": best(bench.pynec(deck))[0]}
    name, ours = min(peers, key=peers.get), best(bench.eemmom(deck)).seconds
    yield faster("200 segments over GN 2 at 51 frequencies", ours, name, peers[name], 3)


def cases(bench, _):
    listing = bench.folder / "cases.txt"
    decks = (workloads.yagi_case(round(0.15 + 0.2 * n / 499, 6)) for n in range(500))
    listing.write_text("\n".join(map(bench.file, decks)))
    xargs = f"xargs -P {os.cpu_count()} -I DECK nec2c -i DECK -o DECK.out < {listing}"
    ours = [EEMMOM, "sweep", bench.file(workloads.yagi_case("s")), "--vary", "s=0.15:0.35:500"]
    theirs = best(["sh", "-c", xargs]).seconds
    yield faster("500 cases of a 150-segment Yagi", best(ours).seconds, "nec2c, xargs", theirs, 1)


def collection(bench, arguments):
    ratios = []
    for deck in arguments.decks:
        copy = Path(shutil.copy(deck, bench.folder / "deck.in"))  # nec2c refuses long paths
        try:
            if (theirs := once(bench.nec2c(copy)).seconds) > 1:
                ratios.append(theirs / min(once(bench.eemmom(copy)).seconds for _ in range(2)))
        except subprocess.CalledProcessError as failure:
            print(f"{deck}: left out, as {failure.cmd[0]} refuses it", file=sys.stderr)
    if ratios:
        found = f"median {statistics.median(ratios):.1f} times as fast, least {min(ratios):.1f}"
        yield f"{len(ratios)} decks that take nec2c over 1 s", None, "nec2c", found, "≥ 3, ≥ 1"


def growth(bench, _):
    for cells in 22, 32, 50, 70, 100:
        size, cost = 2 * cells * (cells + 1) + 7, best(bench.eemmom(grid(cells)))
        work, _, *rest = memory(f"Grid of {size:,}", cost, size)
        yield work, cost.seconds, *rest


ALL = [start_up, grids, nec2c, box, frequencies, pattern, soil, cases, collection, growth]


def main():
    known = {benchmark.__name__: benchmark for benchmark in ALL}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=known, default=known)
    parser.add_argument("--decks", nargs="+", type=Path, default=[], help="for `collection`")
    parser.add_argument(
        "--pynec",
        default=HERE.parent.parent / "build" / "pynec" / "bin" / "python",
        help="the Python of an environment with pynec-accel; it is made if it is missing",
    )
    arguments = parser.parse_args()
    if not shutil.which("nec2c"):
        parser.error("nec2c is not installed")
    print("| Work | eemmom | Beside | Result | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder, arguments.pynec)
        once(bench.eemmom(workloads.OVER_SOIL))  # so that everything is compiled
        for name in arguments.only:
            for work, seconds, *rest in known[name](bench, arguments):
                ours = f"{seconds:.3g} s" if seconds else ""
                print("|", " | ".join([work, ours, *rest]), "|", flush=True)


if __name__ == "__main__":
    main()
