"""Sums, means and deviations of doubles for each of 200,000 customers in SQL, from 4 million orders in Parquet."""

QUERY = """SELECT customer, count(*) AS orders, sum(amount) AS total, avg(amount) AS mean, stddev(amount) AS spread,
             max(placed) AS latest FROM __THIS__ GROUP BY customer"""
SPEC = f"""
stages:
  - type: SQLTransformer
    statement: >
      {QUERY}
"""
FEATMILL = "transform spec.yaml orders.parquet -o featmill.parquet"
ROWS = 4_000_000


def prepare() -> None:
    import numpy as np
    import polars as pl

    random = np.random.default_rng(1)
    orders = {
        "customer": random.integers(0, 200_000, ROWS),
        "placed": np.sort(random.integers(1.6e15, 1.7e15, ROWS)).astype("datetime64[us]"),
        "amount": random.lognormal(3, 1, ROWS).round(2),
    }
    pl.DataFrame(orders).write_parquet("orders.parquet", compression="snappy")


def with_duckdb() -> None:
    import duckdb

    query = QUERY.replace("__THIS__", "'orders.parquet'")
    duckdb.sql(f"COPY ({query}) TO 'duckdb.parquet'")


def check() -> None:
    import polars as pl
    from polars.testing import assert_frame_equal

    latest = pl.col("latest").dt.epoch("us")
    tables = (pl.read_parquet(f"{name}.parquet") for name in ["featmill", "duckdb"])
    ours, theirs = (table.with_columns(latest).sort("customer") for table in tables)
    assert_frame_equal(ours, theirs, check_dtypes=False, rel_tol=1e-12, abs_tol=0)
