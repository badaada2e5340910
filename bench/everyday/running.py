"""A running sum and a moving average of doubles for each of 200,000 accounts in SQL, on 4 million payments in Parquet."""

QUERY = """SELECT account, serial, sum(amount) OVER (PARTITION BY account ORDER BY serial) AS balance,
             avg(amount) OVER (PARTITION BY account ORDER BY serial ROWS BETWEEN 6 PRECEDING AND CURRENT ROW) AS recent
      FROM __THIS__"""
SPEC = f"""
stages:
  - type: SQLTransformer
    statement: >
      {QUERY}
"""
FEATMILL = "transform spec.yaml payments.parquet -o featmill.parquet"
ROWS = 4_000_000


def prepare() -> None:
    import numpy as np
    import polars as pl

    random = np.random.default_rng(1)
    payments = {
        "account": random.integers(0, 200_000, ROWS),
        "serial": random.permutation(ROWS),
        "amount": random.lognormal(3, 1, ROWS).round(2),
    }
    pl.DataFrame(payments).write_parquet("payments.parquet", compression="snappy")


def with_duckdb() -> None:
    import duckdb

    # Unlike featmill, DuckDB does not put the rows back in their order.
    query = QUERY.replace("__THIS__", "'payments.parquet'")
    duckdb.sql(f"COPY ({query}) TO 'duckdb.parquet'")


def check() -> None:
    import polars as pl
    from polars.testing import assert_frame_equal

    ours, theirs = (pl.read_parquet(f"{name}.parquet").sort("serial") for name in ["featmill", "duckdb"])
    assert_frame_equal(ours, theirs, check_dtypes=False, rel_tol=1e-12, abs_tol=0)
