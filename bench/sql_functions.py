"""Time get_json_object and parse_url on a million rows, against Spark and DuckDB: sql_functions.py DATA

featmill and DuckDB are timed as whole processes. Spark is timed inside a session that has started and has run the
job once. Both peers' results must equal featmill's.
"""

import argparse
import json
import runpy
import sys
import time
from contextlib import chdir
from pathlib import Path
from statistics import median

import polars as pl
from polars.testing import assert_frame_equal

from routes import HERE, featmill, measure

# In Spark's SQL and in DuckDB's, which has no parser of URLs and so gets a pattern that does not check them.
EXPRESSIONS = {
    "get_json_object": ("get_json_object(payload, '$.user.id')", "payload ->> '$.user.id'"),
    "parse_url": ("parse_url(page, 'HOST')", "regexp_extract(page, '//([^/]*)', 1)"),
}
DUCKDB_PROGRAM = "import duckdb, sys; duckdb.sql(sys.argv[1])"


def time_processes(name: str, runs: int) -> list[float]:
    ours, duckdbs = EXPRESSIONS[name]
    stage = {"type": "SQLTransformer", "statement": f"SELECT {ours} AS result FROM __THIS__"}
    Path("spec.yaml").write_text(json.dumps({"stages": [stage]}))
    copy = f"COPY (SELECT {duckdbs} AS result FROM 'events.parquet') TO '{name}.duckdb.parquet'"
    commands = [
        featmill("transform", "spec.yaml", "events.parquet", "-o", f"{name}.parquet"),
        [sys.executable, "-c", DUCKDB_PROGRAM, copy],
    ]
    return [result["seconds"] for result in measure(Path.cwd(), commands, runs)]


def time_spark(runs: int) -> dict[str, float]:
    spark = runpy.run_path(str(HERE / "peers/with_spark.py"))["start"]()

    def run_job(name: str) -> float:
        start = time.perf_counter()
        result = spark.read.parquet("events.parquet").selectExpr(f"{EXPRESSIONS[name][0]} AS result")
        result.write.mode("overwrite").parquet(f"{name}.spark")
        return time.perf_counter() - start

    seconds = {name: [run_job(name) for _ in range(1 + runs)] for name in EXPRESSIONS}
    spark.stop()
    return {name: median(each[1:]) for name, each in seconds.items()}


def check(name: str) -> None:
    ours = pl.read_parquet(f"{name}.parquet")
    assert_frame_equal(ours, pl.read_parquet(f"{name}.duckdb.parquet"))
    assert_frame_equal(ours, pl.read_parquet(f"{name}.spark/*.parquet"), check_row_order=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    folder = args.data.resolve() / "sql-functions"
    folder.mkdir(exist_ok=True)
    with chdir(folder):
        runpy.run_path(str(HERE / "everyday/events.py"))["prepare"]()
        processes = {name: time_processes(name, args.runs) for name in EXPRESSIONS}
        in_spark = time_spark(args.runs)
        print(f"{'':16}{'seconds':>8}{'Spark s':>9}{'ratio':>7}{'DuckDB s':>10}{'ratio':>7}")
        for name, (own, duckdb) in processes.items():
            check(name)
            spark = in_spark[name]
            print(f"{name:16}{own:8.2f}{spark:9.2f}{spark / own:7.2f}{duckdb:10.2f}{duckdb / own:7.2f}")


if __name__ == "__main__":
    main()
