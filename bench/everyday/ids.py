"""Index labels that are whole numbers: 4 million ratings by 200,000 users, in Parquet."""

SPEC = "stages: [{type: StringIndexer, inputCols: [user]}]"
FEATMILL = "pipeline run spec.yaml ratings.parquet -o featmill.parquet"
ROWS = 4_000_000


def prepare() -> None:
    import numpy as np
    import polars as pl

    random = np.random.default_rng(1)
    ratings = {"user": random.integers(0, 200_000, ROWS), "rating": random.integers(1, 11, ROWS) / 2}
    pl.DataFrame(ratings).write_parquet("ratings.parquet", compression="snappy")


def with_polars() -> None:
    import polars as pl

    table = pl.read_parquet("ratings.parquet")
    # Spark breaks a tie by the label as text.
    counts = table["user"].value_counts().sort("count", pl.col("user").cast(pl.String), descending=[True, False])
    indices = pl.int_range(len(counts), eager=True).cast(pl.Float64)
    indexed = table.with_columns(pl.col("user").replace_strict(counts["user"], indices))
    indexed.write_parquet("polars.parquet", compression="snappy")


def check() -> None:
    import polars as pl
    from polars.testing import assert_frame_equal

    assert_frame_equal(pl.read_parquet("featmill.parquet"), pl.read_parquet("polars.parquet"), check_exact=True)
