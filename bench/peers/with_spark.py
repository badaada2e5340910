"""The jobs in Spark ML, with stages built from featmill's own specs: with_spark.py JOB PATH..."""

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import yaml
from pyspark.ml import Pipeline, PipelineModel, feature
from pyspark.sql import DataFrame, SparkSession

SPECS = Path(__file__).resolve().parent.parent / "specs"
OR_TABLES = 3  # Spark has no bands. This is the fewest tables that reach the recall.
FLIGHTS = """year int, month int, day int, dep_time double, sched_dep_time int, dep_delay double, arr_time int,
    sched_arr_time int, arr_delay int, carrier string, flight int, tailnum string, origin string, dest string,
    air_time double, distance int, hour int, minute int, time_hour string"""
FLIGHTS_USED = [
    "arr_delay",
    "dep_delay",
    "air_time",
    "dep_time",
    "carrier",
    "origin",
    "dest",
    "month",
    "day",
    "hour",
    "distance",
]


def start() -> SparkSession:
    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    settings: dict[str, Any] = {
        "spark.driver.memory": "6g",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.driver.extraJavaOptions": f'-XX:+UseParallelGC "-Djava.io.tmpdir={tempfile.gettempdir()}"',
        "spark.log.level": "ERROR",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.files.maxPartitionBytes": "1g",  # One equal share of a file for each core.
        "spark.sql.parquet.compression.codec": "snappy",
    }
    return SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()


def stages(name: str, **last_stage: Any) -> list[Any]:
    """The spec's stages. Keywords replace parameters of the last one, and None removes one."""
    specs = yaml.safe_load((SPECS / f"{name}.yaml").read_text())["stages"]
    specs[-1] = {key: value for key, value in (specs[-1] | last_stage).items() if value is not None}
    return [getattr(feature, spec.pop("type"))(**spec) for spec in specs]


def fit_transform(steps: list[Any], data: DataFrame) -> DataFrame:
    return Pipeline(stages=steps).fit(data).transform(data)


def read_flights(path: str) -> DataFrame:
    return spark.read.csv(path, FLIGHTS, header=True, nullValue="NA").select(FLIGHTS_USED)


def read_documents(path: str) -> DataFrame:
    return spark.read.csv(path, "id int, text string", header=True, escape='"')


def tabular(source: str, target: str) -> None:
    fit_transform(stages("tabular"), read_flights(source).cache()).select("arr_delay", "features").write.parquet(target)


def text(source: str, target: str) -> None:
    *counting, idf = stages("text")
    counts = fit_transform(counting, read_documents(source)).select("id", "counts").cache()
    fit_transform([idf], counts).select("id", "features").write.parquet(target)


def word2vec(source: str, model: str) -> None:
    Pipeline(stages=stages("word2vec", numPartitions=2)).fit(spark.read.text(source)).save(model)


def embed(model: str, source: str, target: str) -> None:
    PipelineModel.load(model).transform(spark.read.text(source)).select("value", "vector").write.json(target)


def dedup(source: str, target: str) -> None:
    *shingling, lsh = stages("dedup", numHashTables=OR_TABLES, hashesPerTable=None)
    sets = fit_transform(shingling, read_documents(source)).select("id", "features")
    model = lsh.fit(sets)
    hashed = model.transform(sets).cache()
    pairs = model.approxSimilarityJoin(hashed, hashed, 0.3).where("datasetA.id < datasetB.id")
    ids = pairs.selectExpr("datasetA.id AS `datasetA.id`", "datasetB.id AS `datasetB.id`", "distCol")
    ids.write.csv(target, header=True)


def pca(source: str, target: str) -> None:
    images = spark.read.load(source, "libsvm", numFeatures=784).cache()
    fit_transform(stages("pca"), images).select("label", "pca").write.parquet(target)


def fit_tabular(source: str, model: str) -> None:
    Pipeline(stages=stages("tabular")).fit(read_flights(source)).save(model)


def startup(model: str, source: str, target: str) -> None:
    PipelineModel.load(model).transform(read_flights(source)).select("arr_delay", "features").write.json(target)


if __name__ == "__main__":
    spark = start()
    began = time.perf_counter()
    globals()[sys.argv[1]](*sys.argv[2:])
    print(f"\nseconds after start-up: {time.perf_counter() - began}")
