"""Time the other ways in and out against `tabular`, and how featmill scales: routes.py DATA [routes|threads|size]..."""

import argparse
import gzip
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median

import numpy as np

HERE = Path(__file__).resolve().parent
SPECS = HERE / "specs"
FLIGHT_COLUMNS = 19
# The label and the ten values that a row's vector stores; or the label and all 131 slots.
STORED_VALUES, EXPANDED_VALUES = 11, 132
WIDE_ROWS, WIDE_COLUMNS = 10_000, 2_000


def featmill(*words: object) -> list:
    return ["node", "--require", HERE / "main-share.cjs", HERE.parent / "bin/featmill.js", *words, "--quiet"]


def run_once(folder: Path, command: list) -> dict:
    log = folder / "log"
    for older in folder.glob("out.*"):
        older.unlink()
    env = {name: value for name, value in os.environ.items() if name != "NODE_EXTRA_CA_CERTS"}
    meter = [sys.executable, "-IS", HERE / "measure.py", "3600", log]
    result = json.loads(subprocess.check_output([str(word) for word in meter + command], env=env))
    if result["status"] != 0:
        raise SystemExit(log.read_text())
    return result | {"log": log.read_text()}


def measure(folder: Path, commands: list[list], runs: int) -> list[dict]:
    """Each command's median seconds, peak memory and last log. They take turns, so that drift hits all."""
    turns = [[run_once(folder, command) for command in commands] for _ in range(runs)]
    return [
        {
            "seconds": median(result["seconds"] for result in results),
            "megabytes": max(result["peak_bytes"] for result in results) / 1e6,
            "log": results[-1]["log"],
        }
        for results in zip(*turns, strict=True)
    ]


def prepare_routes(data: Path, folder: Path) -> None:
    if (folder / "wide.csv").exists():
        return
    (folder / "flights.csv.gz").write_bytes(gzip.compress((data / "flights.csv").read_bytes(), 6))
    (folder / "none.yaml").write_text("stages: []\n")
    for extension in ["parquet", "jsonl"]:
        target = folder / f"flights.{extension}"
        words = ["transform", folder / "none.yaml", data / "flights.csv", "--null", "NA", "-o", target]
        run_once(folder, featmill(*words))
    values = np.random.default_rng(1).normal(50, 20, (WIDE_ROWS, WIDE_COLUMNS))
    header = ",".join(f"x{column}" for column in range(WIDE_COLUMNS))
    np.savetxt(folder / "wide.csv", values, "%.2f", ",", header=header, comments="")


def routes(data: Path, folder: Path, runs: int) -> None:
    prepare_routes(data, folder)
    flight_rows = (data / "flights.csv").read_bytes().count(b"\n") - 1

    def flights(source: str, target: str, *flags: str, written: int = STORED_VALUES) -> tuple[list, int]:
        path = (data if source == "flights.csv" else folder) / source
        words = ["pipeline", "run", SPECS / "tabular.yaml", path, "-o", folder / target, *flags]
        return words, flight_rows * (FLIGHT_COLUMNS + written)

    wide = ["pipeline", "run", SPECS / "wide.yaml", folder / "wide.csv", "-o", folder / "out.parquet"]
    jobs = {
        "CSV to Parquet": flights("flights.csv", "out.parquet"),
        "Parquet to Parquet": flights("flights.parquet", "out.parquet"),
        "CSV to CSV, expanded": flights("flights.csv", "out.csv", "--expand", "features", written=EXPANDED_VALUES),
        "CSV to LibSVM": flights("flights.csv", "out.libsvm", "--select", "distance,features"),
        "JSON Lines in and out": flights("flights.jsonl", "out.jsonl"),
        "gzip in and out": flights("flights.csv.gz", "out.csv.gz"),
        "2,000 columns": (wide, 2 * WIDE_ROWS * WIDE_COLUMNS),
    }
    polars = [sys.executable, HERE / "peers/with_polars.py", "wide", folder / "wide.csv", folder / "out.parquet"]
    *results, by_polars = measure(folder, [*(featmill(*words) for words, _ in jobs.values()), polars], runs)
    print(f"{'route':24}{'seconds':>9}{'ns a value':>12}{'/ first':>9}{'peak MB':>9}")
    first = None
    for (name, (_, values)), result in zip(jobs.items(), results, strict=True):
        rate = 1e9 * result["seconds"] / values
        first = first or rate
        print(f"{name:24}{result['seconds']:9.2f}{rate:12.1f}{rate / first:9.2f}{result['megabytes']:9.0f}")
    print(f"{'2,000 columns in polars':24}{by_polars['seconds']:9.2f}{by_polars['megabytes']:30.0f}")


def workload(name: str, sources: list[Path], folder: Path) -> list:
    if name == "word2vec":
        return ["fit", SPECS / "word2vec.yaml", *sources, "--from", "text", "-o", folder / "model.json"]
    return ["pipeline", "run", SPECS / f"{name}.yaml", *sources, "-o", folder / "out.parquet"]


SOURCES = {"tabular": "flights.csv", "text": "gcide.csv", "word2vec": "gcide.txt"}


def threads(data: Path, folder: Path, runs: int) -> None:
    """Node uses a second core even at one thread, so that run is also held to one core."""
    print(f"{'workload':24}{'1 thread':>9}{'2 threads':>12}{'gain':>9}{'main share':>12}{'1 core':>9}{'gain':>9}")
    one_core = ["taskset", "--cpu-list", min(os.sched_getaffinity(0))]
    for name, source in SOURCES.items():
        words = workload(name, [data / source], folder)
        single, double = (featmill(*words, "--threads", count) for count in [1, 2])
        results = measure(folder, [single, double, one_core + single], runs)
        one, two, held = (result["seconds"] for result in results)
        main_share = float(results[1]["log"].split()[-1])
        print(f"{name:24}{one:9.2f}{two:12.2f}{one / two:9.2f}{main_share:12.0%}{held:9.2f}{held / two:9.2f}")


def size(data: Path, folder: Path, runs: int) -> None:
    print(f"{'workload':24}{'as it is':>9}{'10 times':>12}{'ratio':>9}{'peak MB':>9}")
    for name in ["tabular", "text"]:
        commands = [featmill(*workload(name, [data / SOURCES[name]] * copies, folder)) for copies in [1, 10]]
        once, tenfold = measure(folder, commands, runs)
        ratio = tenfold["seconds"] / once["seconds"]
        print(f"{name:24}{once['seconds']:9.2f}{tenfold['seconds']:12.2f}{ratio:9.2f}{tenfold['megabytes']:9.0f}")


def main() -> None:
    parts = {part.__name__: part for part in [routes, threads, size]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder made by prepare.py")
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)} (default: all)")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    folder = args.data / "routes"
    folder.mkdir(exist_ok=True)
    for name in args.parts or parts:
        parts[name](args.data, folder, args.runs)
        print()


if __name__ == "__main__":
    main()
