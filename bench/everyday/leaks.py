"""Drop from 2,000 test embeddings of 256 slots those within a cosine distance of 0.05 of any of 30,000 for training."""

SPEC = "stages: []"
FEATMILL = (
    "lsh dedup test.parquet --against train.parquet --vector e --metric cosine --threshold 0.05"
    " --select id -o featmill.csv"
)


def prepare() -> None:
    import numpy as np
    import pyarrow as pa
    import pyarrow.parquet as pq

    from made_tables import embeddings

    table = embeddings(32_000, 256, seed=2)
    vectors = table["e"].combine_chunks().flatten().to_numpy().reshape(-1, 256)
    test = vectors[30_000:].copy()
    test[::5] = vectors[:400] + np.random.default_rng(2).normal(0, 0.01, (400, 256))
    column = pa.FixedSizeListArray.from_arrays(pa.array(test.ravel()), 256)
    pq.write_table(table.slice(0, 30_000), "train.parquet", compression="zstd")
    pq.write_table(pa.table({"id": np.arange(2_000), "e": column}), "test.parquet", compression="zstd")


def with_faiss() -> None:
    import faiss
    import numpy as np

    from matrices import read_matrix

    test, train = (np.array(read_matrix(f"{name}.parquet", "e")) for name in ("test", "train"))
    faiss.normalize_L2(test)
    faiss.normalize_L2(train)
    cosines, _ = faiss.knn(test, train, 1, metric=faiss.METRIC_INNER_PRODUCT)
    np.savetxt("faiss.csv", np.flatnonzero(cosines.ravel() <= 0.95), fmt="%d")


def check() -> None:
    import numpy as np
    import polars as pl

    np.testing.assert_array_equal(pl.read_csv("featmill.csv")["id"], np.loadtxt("faiss.csv"))
