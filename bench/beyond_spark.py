"""Time the stages that are beyond Spark against scikit-learn and skrub, on a million rows: beyond_spark.py DATA"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from routes import HERE, featmill, measure

ROWS = 1_000_000
NUMBERS = [f"x{at}" for at in range(4)]
STAGES = {
    "DateEncoder": {"inputCols": ["time"], "parts": ["year", "month", "day", "hour", "dayOfWeek", "elapsed"]},
    "SplineTransformer": {"inputCols": NUMBERS, "knots": "quantile", "handleInvalid": "keep"},
    "MissingIndicator": {"inputCols": NUMBERS},
    "FrequencyEncoder": {"inputCols": ["shop", "title"]},
    "Winsorizer": {"inputCols": NUMBERS},
    "StringEncoder": {"inputCols": ["title"]},
    "TargetEncoder": {
        "inputCols": ["shop"],
        "labelCol": "kind",
        "targetType": "multiclass",
        "smoothing": 5,
        "folds": 5,
    },
}


def write_table(path: Path) -> None:
    """Numbers with gaps, a timestamp, 20,000 shops, titles of made-up words, and a label of four classes."""
    rng = np.random.default_rng(0)
    table = {name: np.where(rng.random(ROWS) < 0.05, np.nan, rng.lognormal(size=ROWS)) for name in NUMBERS}
    words = np.array(["".join(rng.choice(list("aeioubdgklmnprst"), rng.integers(3, 9))) for _ in range(3000)])
    first, second = (pd.Series(words[rng.zipf(1.3, ROWS) % len(words)]) for _ in range(2))
    table["time"] = pd.to_datetime(rng.integers(1.5e9, 1.7e9, ROWS), unit="s", utc=True)
    table["shop"] = "shop " + pd.Series(rng.integers(20_000, size=ROWS)).astype(str)
    table["title"] = first + " " + second
    table["kind"] = rng.choice(["new", "open", "won", "lost"], ROWS)
    pd.DataFrame(table).to_parquet(path, row_group_size=100_000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("stages", nargs="*", default=list(STAGES))
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    folder = args.data / "beyond-spark"
    folder.mkdir(exist_ok=True)
    table, spec, ours, theirs = (folder / name for name in ("in.parquet", "spec.yaml", "a.parquet", "b.parquet"))
    write_table(table)

    print(f"{'':20}{'seconds':>8}{'MB':>8}{'peer s':>8}{'peer MB':>8}{'ratio':>8}")
    for stage in args.stages:
        columns = STAGES[stage]["inputCols"]
        spec.write_text(json.dumps({"stages": [{"type": stage} | STAGES[stage]], "output": {"select": columns}}))
        own = featmill("pipeline", "run", spec, table, "-o", ours)
        peer = [sys.executable, HERE / "peers/beyond_spark_with_sklearn.py", stage, table, theirs, *columns]
        own, peer = measure(folder, [own, peer], args.runs)
        if any(pq.read_metadata(path).num_rows != ROWS for path in (ours, theirs)):
            sys.exit(f"{stage}: an output lacks rows")
        figures = f"{own['seconds']:8.2f}{own['megabytes']:8.0f}{peer['seconds']:8.2f}{peer['megabytes']:8.0f}"
        print(f"{stage:20}{figures}{peer['seconds'] / own['seconds']:8.2f}", flush=True)


if __name__ == "__main__":
    main()
