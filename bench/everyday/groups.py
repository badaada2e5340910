"""Counts, means and extremes for each plane and month in SQL, on the 3.4 million flights."""

AGGREGATES = """count(*) AS flights, avg(dep_delay) AS mean_delay, max(arr_delay) AS worst_delay,
             sum(distance) AS miles, count(DISTINCT dest) AS destinations"""
SPEC = f"""
input: {{"null": NA}}
stages:
  - type: SQLTransformer
    statement: >
      SELECT tailnum, month, {AGGREGATES}
      FROM __THIS__ GROUP BY tailnum, month
"""
FEATMILL = "transform spec.yaml ../flights.csv -o featmill.parquet"


def prepare() -> None:
    """The flights are already there."""


def with_duckdb() -> None:
    import duckdb

    duckdb.sql(f"""
        COPY (
          SELECT tailnum, month, {AGGREGATES} FROM read_csv('../flights.csv', nullstr = 'NA') GROUP BY tailnum, month
        ) TO 'duckdb.parquet'
    """)


def check() -> None:
    import polars as pl
    from polars.testing import assert_frame_equal

    ours, theirs = (pl.read_parquet(f"{name}.parquet").sort("tailnum", "month") for name in ["featmill", "duckdb"])
    assert_frame_equal(ours, theirs, check_dtypes=False, rel_tol=1e-12, abs_tol=0)
