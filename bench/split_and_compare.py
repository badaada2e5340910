"""Time `split` against polars and `compare` against `inspect`, on the flights: split_and_compare.py DATA"""

import argparse
import sys
from pathlib import Path

from routes import HERE, featmill, measure, run_once

METHODS = {"random": [], "stratify": ["--stratify", "carrier"], "key": ["--key", "flight"]}
METHODS["time"] = ["--time", "time_hour"]


def show(name: str, own: dict, peer: dict) -> None:
    figures = f"{own['seconds']:8.2f}{own['megabytes']:8.0f}{peer['seconds']:8.2f}{peer['megabytes']:8.0f}"
    print(f"{name:16}{figures}{peer['seconds'] / own['seconds']:8.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    flights, folder = args.data / "flights.csv", args.data / "split"
    folder.mkdir(exist_ok=True)
    train, test, profile = folder / "out.train.csv", folder / "out.test.csv", folder / "profile.json"

    print(f"{'':16}{'seconds':>8}{'MB':>8}{'peer s':>8}{'peer MB':>8}{'ratio':>8}")
    for method, flags in METHODS.items():
        own = featmill("split", flights, "-o", train, "-o", test, "--shares", "80,20", *flags)
        peer = [sys.executable, HERE / "peers/split_with_polars.py", method, flights, train, test]
        show(f"split {method}", *measure(folder, [own, peer], args.runs))
    pair = [featmill("inspect", flights, "--save", profile), featmill("compare", profile, flights)]
    show("compare", *reversed(measure(folder, pair, args.runs)))

    tenfold = [flights] * 10
    discarded = ["-o", "/dev/null", "-o", "/dev/null", "--shares", "80,20"]
    for words in [["split", *tenfold, *discarded, *METHODS["stratify"]], ["compare", profile, *tenfold]]:
        peak = run_once(folder, featmill(*words))["peak_bytes"]
        print(f"{words[0]} of ten times the rows: {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
