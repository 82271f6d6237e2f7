"""Run the benchmarks, or those named: python benchmarks/run.py [delve ...]. Exits 1 if a target is missed."""

import sys
from importlib import import_module
from pathlib import Path

from measuring import gamma_draw_time


def main(names):
    names = names or sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    print(f"One NumPy gamma draw takes {gamma_draw_time() * 1e9:.1f} ns here.\n")
    print("| Benchmark | Measured | Target | Met |\n|---|---|---|---|")
    missed = False
    for name in names:
        for figure in import_module(f"bench_{name}").measure():
            target = f"{'≥' if figure.at_least else '≤'} {figure.target:,g}"
            value = f"{float(f'{figure.value:.3g}'):,g} {figure.unit}"
            print(f"| {name}: {figure.name} | {value} | {target} | {'yes' if figure.met else 'NO'} |", flush=True)
            missed |= not figure.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
