"""Fill six text columns with their mode, and encode each by the mean label: 500,000 rows of CSV."""

SPEC = """
stages:
  - {type: Imputer, inputCols: ["c*"], strategy: mode}
  - {type: TargetEncoder, inputCols: ["c*"], labelCol: label, smoothing: 20}
"""
FEATMILL = "pipeline run spec.yaml train.csv -o featmill.parquet"
CATEGORIES = ["c1", "c3", "c7", "c10", "c24", "c26"]
SMOOTHING = 20


def prepare() -> None:
    from made_tables import clicks

    clicks(500_000, seed=3).select("label", *CATEGORIES).write_csv("train.csv")


def with_polars() -> None:
    import polars as pl

    table = pl.read_csv("train.csv", schema_overrides=dict.fromkeys(CATEGORIES, pl.String))
    filled = table.with_columns(pl.col(name).fill_null(pl.col(name).drop_nulls().mode().min()) for name in CATEGORIES)
    smoothed = (pl.col("label").sum() + SMOOTHING * table["label"].mean()) / (pl.len() + SMOOTHING)
    encoded = filled.with_columns(smoothed.over(name).alias(name) for name in CATEGORIES)
    encoded.write_parquet("polars.parquet", compression="snappy")


def check() -> None:
    import polars as pl
    from polars.testing import assert_frame_equal

    ours, theirs = pl.read_parquet("featmill.parquet"), pl.read_parquet("polars.parquet")
    assert_frame_equal(ours, theirs, check_dtypes=False, rel_tol=1e-9, abs_tol=1e-9)
