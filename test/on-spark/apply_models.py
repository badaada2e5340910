"""For each folder that is named: applies `saved` to `input.parquet`, and writes `spark.jsonl` or `spark.error`."""

import datetime
import json
import math
import sys
from pathlib import Path

from pyspark.ml import PipelineModel
from pyspark.ml.linalg import DenseVector, SparseVector
from pyspark.sql import SparkSession


def plain(value):
    if isinstance(value, SparseVector):
        return {"size": value.size, "indices": value.indices.tolist(), "values": plain(value.values.tolist())}
    if isinstance(value, DenseVector):
        return plain(value.values.tolist())
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    if isinstance(value, datetime.datetime):
        return (value - value.astimezone().utcoffset()).isoformat() + "Z"
    return value.isoformat() if isinstance(value, datetime.date) else value


def main(folders):
    spark = SparkSession.builder.master("local[2]").config("spark.sql.session.timeZone", "UTC").getOrCreate()
    for folder in map(Path, folders):
        (folder / "spark.version").write_text(spark.version)
        try:
            table = PipelineModel.load(str(folder / "saved")).transform(
                spark.read.parquet(str(folder / "input.parquet"))
            )
            rows = [{name: plain(value) for name, value in row.asDict().items()} for row in table.collect()]
            (folder / "spark.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
        except Exception as error:  # noqa: BLE001 - the test of that folder reports it
            (folder / "spark.error").write_text(str(error))
    spark.stop()


if __name__ == "__main__":
    main(sys.argv[1:])
