"""Each flight's delay against its route's mean, and its rank in its plane's day, in SQL, on the 3.4 million flights."""

COLUMNS = """tailnum, flight, dep_delay - avg(dep_delay) OVER (PARTITION BY origin, dest) AS excess,
             rank() OVER (PARTITION BY tailnum, month, day ORDER BY sched_dep_time) AS leg"""
SPEC = f"""
input: {{"null": NA}}
stages:
  - type: SQLTransformer
    statement: >
      SELECT {COLUMNS}
      FROM __THIS__
"""
FEATMILL = "transform spec.yaml ../flights.csv -o featmill.parquet"


def prepare() -> None:
    """The flights are already there."""


def with_duckdb() -> None:
    import duckdb

    # Unlike featmill, DuckDB does not put the rows back in their order.
    duckdb.sql(f"COPY (SELECT {COLUMNS} FROM read_csv('../flights.csv', nullstr = 'NA')) TO 'duckdb.parquet'")


def check() -> None:
    import polars as pl
    from polars.testing import assert_frame_equal

    order = ["tailnum", "flight", "leg", "excess"]
    ours, theirs = (pl.read_parquet(f"{name}.parquet").sort(order) for name in ["featmill", "duckdb"])
    assert_frame_equal(ours, theirs, check_dtypes=False, rel_tol=0, abs_tol=1e-9)
