"""Fill the gaps of 6 columns with their medians, and cut them into deciles: 500 Parquet parts of 2,000 rows, in LZ4."""

SPEC = """
stages:
  - {type: Imputer, strategy: median, inputCols: ["x*"]}
  - {type: QuantileDiscretizer, inputCols: ["x*"], numBuckets: 10}
"""
FEATMILL = "pipeline run spec.yaml parts -o featmill.parquet"


def prepare() -> None:
    from pathlib import Path

    import numpy as np
    import polars as pl

    from made_tables import with_gaps

    random = np.random.default_rng(3)
    columns = [pl.Series(f"x{at}", random.gamma(1 + at, 10, 1_000_000)) for at in range(6)]
    table = pl.DataFrame([with_gaps(random, column, 0.03) for column in columns])
    Path("parts").mkdir(exist_ok=True)
    for number, part in enumerate(table.iter_slices(2_000)):
        part.write_parquet(f"parts/part-{number:05}.parquet", compression="lz4")


def with_polars() -> None:
    import polars as pl

    table = pl.read_parquet("parts/*.parquet").select(pl.all().fill_null(pl.all().median()))
    deciles = pl.all().qcut(10, labels=[str(at) for at in range(10)], left_closed=True).cast(pl.String)
    table.select(deciles.cast(pl.Float64)).write_parquet("polars.parquet", compression="snappy")


def check() -> None:
    import numpy as np
    import polars as pl

    # A split may be off by the stage's relativeError, and the 3% of rows that hold the median may be on either side.
    gaps = np.abs(pl.read_parquet("featmill.parquet").to_numpy() - pl.read_parquet("polars.parquet").to_numpy())
    assert gaps.max() <= 1 and gaps.mean() < 0.04
