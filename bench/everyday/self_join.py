"""Join each of 4 million sales in Parquet to the mean price in its shop, in SQL."""

QUERY = """SELECT sales.*, shops.mean FROM __THIS__ sales
      JOIN (SELECT shop, avg(price) AS mean FROM __THIS__ GROUP BY shop) shops ON sales.shop = shops.shop"""
SPEC = f"""
stages:
  - type: SQLTransformer
    statement: >
      {QUERY}
"""
FEATMILL = "transform spec.yaml sales.parquet -o featmill.parquet"
ROWS = 4_000_000


def prepare() -> None:
    import numpy as np
    import polars as pl

    random = np.random.default_rng(1)
    sales = {
        "id": np.arange(ROWS),
        "shop": "shop " + pl.Series(random.integers(0, 5000, ROWS)).cast(pl.String),
        "price": random.lognormal(3, 1, ROWS).round(2),
    }
    pl.DataFrame(sales).write_parquet("sales.parquet", compression="snappy")


def with_duckdb() -> None:
    import duckdb

    query = QUERY.replace("__THIS__", "'sales.parquet'")
    duckdb.sql(f"COPY ({query}) TO 'duckdb.parquet'")


def check() -> None:
    import polars as pl
    from polars.testing import assert_frame_equal

    ours, theirs = (pl.read_parquet(f"{name}.parquet").sort("id") for name in ["featmill", "duckdb"])
    assert_frame_equal(ours, theirs, check_dtypes=False, rel_tol=1e-12, abs_tol=0)
