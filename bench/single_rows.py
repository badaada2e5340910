"""Scoring one row at a time: the library and `featmill serve`, against scikit-learn in process.

Usage: python bench/single_rows.py DATA
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

BENCH = Path(__file__).parent
FEATMILL = ["node", str(BENCH.parent / "bin/featmill.js")]
IMPUTED = ["dep_delay", "air_time", "dep_time"]
ENCODED = ["carrier", "origin", "dest"]
PLAIN = ["month", "day", "hour", "distance"]
ROWS = 100
SECONDS = 2
ROUNDS = 3


def fit_sklearn(flights: pd.DataFrame) -> Pipeline:
    """The stages of specs/tabular.yaml, with the labels in featmill's order."""
    counts = [flights[name].value_counts().sort_index() for name in ENCODED]
    labels = [count.sort_values(ascending=False, kind="stable").index.tolist() for count in counts]
    encoder = OneHotEncoder(categories=labels, handle_unknown="ignore")
    columns = make_column_transformer((SimpleImputer(), IMPUTED), (encoder, ENCODED), ("passthrough", PLAIN))
    return make_pipeline(columns, StandardScaler(with_mean=False)).fit(flights)


def median_micros(score: Callable[[object], object], rows: list) -> float:
    times = []
    end = time.perf_counter() + SECONDS
    while time.perf_counter() < end:
        start = time.perf_counter()
        for row in rows:
            score(row)
        times.append((time.perf_counter() - start) / len(rows) * 1e6)
    return statistics.median(times)


def require_same(features: dict, expected: np.ndarray, training_rows: int) -> None:
    dense = np.zeros(len(expected))
    dense[features["indices"]] = features["values"]
    # Spark divides by the sample standard deviation, and scikit-learn by the population's.
    np.testing.assert_allclose(dense * np.sqrt(training_rows / (training_rows - 1)), expected, rtol=1e-9)


def main() -> None:
    training = Path(sys.argv[1]) / "flights-fit.csv"
    flights = pd.read_csv(training, usecols=IMPUTED + ENCODED + PLAIN)
    peer = fit_sklearn(flights)
    # scikit-learn gets its frames ready made, so only its transform is timed.
    frames = [flights.iloc[[at]] for at in range(ROWS)]
    rows = json.loads(flights.head(ROWS).to_json(orient="records"))
    # Spark scales a constant column to 0, and scikit-learn leaves it as it is.
    expected = peer.transform(frames[0]).toarray()[0] * (peer[-1].var_ > 0)

    with tempfile.TemporaryDirectory() as folder:
        model, rows_path = f"{folder}/model.json", Path(folder, "rows.json")
        rows_path.write_text(json.dumps(rows))
        subprocess.run([*FEATMILL, "fit", BENCH / "specs/tabular.yaml", training, "-o", model, "--quiet"], check=True)
        command = [*FEATMILL, "serve", model, "--select", "features"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:

            def round_trip(row: object) -> dict:
                print(json.dumps(row), file=server.stdin, flush=True)
                return json.loads(server.stdout.readline())["rows"][0]["features"]

            def library() -> float:
                words = ["node", BENCH / "single-rows.js", model, rows_path, str(SECONDS)]
                result = json.loads(subprocess.check_output(words))
                require_same(result, expected, len(flights))
                return result["micros"]

            require_same(round_trip(rows[0]), expected, len(flights))
            rounds = [
                (median_micros(peer.transform, frames), library(), median_micros(round_trip, rows))
                for _ in range(ROUNDS)
            ]

    sklearn, *ours = (statistics.median(times) for times in zip(*rounds))
    print(f"scikit-learn  {sklearn:8.1f} µs a row")
    for name, micros in zip(["transformRow", "serve"], ours):
        print(f"{name:13} {micros:8.1f} µs a row, {sklearn / micros:.0f} times as fast")


if __name__ == "__main__":
    main()
