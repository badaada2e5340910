"""Index long labels that Parquet holds in dictionary pages: 1.5 million visits to 150,000 URLs, from 20,000 referrers."""

SPEC = "stages: [{type: StringIndexer, inputCols: [url, referrer], handleInvalid: keep}]"
FEATMILL = "pipeline run spec.yaml visits.parquet -o featmill.parquet --model model.json"
DISTINCT = {"url": 150_000, "referrer": 20_000}


def prepare() -> None:
    import numpy as np
    import pyarrow as pa
    import pyarrow.parquet as pq

    random = np.random.default_rng(1)
    columns = {}
    for name, count in DISTINCT.items():
        keys = random.integers(0, 2**60, count)
        urls = pa.array([f"https://shop.example.com/catalogue/{key % 97}/items/{key:x}?from={name}" for key in keys])
        columns[name] = urls.take((count * random.random(1_500_000) ** 4).astype(np.int32))
    pq.write_table(pa.table(columns), "visits.parquet", row_group_size=250_000, dictionary_pagesize_limit=2**25)


def with_polars() -> None:
    import polars as pl

    table = pl.read_parquet("visits.parquet")
    columns = []
    for name in DISTINCT:
        labels = table[name].value_counts().sort(["count", name], descending=[True, False])[name]
        labels.to_frame().write_parquet(f"labels-{name}.parquet")
        indices = pl.int_range(len(labels), eager=True).cast(pl.Float64)
        columns.append(pl.col(name).replace_strict(labels, indices, default=float(len(labels))))
    table.with_columns(columns).write_parquet("polars.parquet", compression="snappy")


def check() -> None:
    import polars as pl
    from polars.testing import assert_frame_equal

    assert_frame_equal(pl.read_parquet("featmill.parquet"), pl.read_parquet("polars.parquet"), check_exact=True)
