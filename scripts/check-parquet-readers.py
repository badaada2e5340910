"""Checks that Spark, pyarrow and pandas read featmill's output, and that it is not much larger than Spark's.

    pip install pyspark==4.3.0 pyarrow pandas     # needs Java 17
    python scripts/check-parquet-readers.py [FILE.parquet...]

Each FILE is an output of featmill, which Spark writes again to compare the sizes.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
from pyspark.ml.linalg import Vector, VectorUDT
from pyspark.sql import SparkSession

ROOT = Path(__file__).resolve().parents[1]
FIXTURES = ROOT / "fixtures" / "parquet"
LARGEST_RATIO = 1.25


def assemble(source, columns, target):
    stage = ["VectorAssembler", "--input-cols", columns, "--output-col", "features", "--handle-invalid", "keep"]
    subprocess.run(["node", ROOT / "bin" / "featmill.js", "transform", *stage, source, "-o", target], check=True)


def cells(frame, names):
    """As text, in which NaN equals NaN. Whether a vector is stored dense or sparse does not count."""
    values = (value for row in frame.select(names).collect() for value in row)
    return [repr(value.toArray().tolist() if isinstance(value, Vector) else value) for value in values]


def check_spark_table(spark, folder):
    target = folder / "table.parquet"
    assemble(FIXTURES / "spark", "id,i32", target)
    ours = spark.read.parquet(str(target)).orderBy("id")
    original = spark.read.parquet(str(FIXTURES / "spark")).orderBy("id")
    original = original.withColumn("amount", original["amount"].cast("double"))
    for cell, expected in zip(cells(ours, original.columns), cells(original, original.columns), strict=True):
        assert cell == expected, (cell, expected)
    features = ours.schema["features"]
    assert features.dataType == VectorUDT()
    assert [slot["name"] for slot in features.metadata["ml_attr"]["attrs"]["numeric"]] == ["id", "i32"]
    assert list(ours.collect()[2]["features"].toArray()) == [2, -1]
    assert pq.read_table(target).num_rows == len(pd.read_parquet(target)) == original.count()


def check_structs(spark, folder):
    source, target = FIXTURES / "rare-types.parquet", folder / "structs.parquet"
    assemble(source, "x", target)
    expected = pq.read_table(source, columns=["point", "counts"]).to_pylist()
    assert pq.read_table(target, columns=["point", "counts"]).to_pylist() == expected
    first = spark.read.parquet(str(target)).first()
    assert (first["point"].asDict(), first["counts"]) == (expected[0]["point"], dict(expected[0]["counts"]))


def check_size(spark, ours, folder):
    target = folder / "by-spark"
    spark.read.parquet(str(ours)).coalesce(1).write.mode("overwrite").parquet(str(target))
    ratio = ours.stat().st_size / sum(part.stat().st_size for part in target.glob("*.parquet"))
    print(f"{ours.name}: {ours.stat().st_size / 1e6:.1f} MB, {ratio:.2f} times the size of Spark's")
    assert ratio <= LARGEST_RATIO


def main():
    settings = {"spark.ui.enabled": "false", "spark.driver.host": "127.0.0.1", "spark.ui.showConsoleProgress": "false"}
    spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
    with tempfile.TemporaryDirectory() as folder:
        check_spark_table(spark, Path(folder))
        check_structs(spark, Path(folder))
        print("Spark, pyarrow and pandas read the output")
        for name in sys.argv[1:]:
            check_size(spark, Path(name), Path(folder))


if __name__ == "__main__":
    main()
