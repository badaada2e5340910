"""Check that the starter's model for each table gives the same features in Spark. It needs pyspark 4 and Java 17."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from pyspark.ml import PipelineModel
from pyspark.sql import SparkSession
from score import LEARNERS, read_vectors, run_featmill

TOLERANCE = 1e-9


def largest_difference(spark: SparkSession, script: Path, folder: Path, label: str, learner: str) -> float:
    """On the test rows, relative to a feature's size where that is above 1. A NaN must be one on both sides."""
    with tempfile.TemporaryDirectory() as scratch:
        names = ("spec.yaml", "copy.yaml", "model.json", "input.parquet", "local.parquet", "saved")
        spec, copy, model, rows, local, saved = (Path(scratch, name) for name in names)
        copy.write_text("stages: []")
        run_featmill(script, "pipeline", "init", folder / "train.csv", "--label", label, "--for", learner, "-o", spec)
        run_featmill(script, "fit", spec, "-o", model)
        run_featmill(script, "transform", copy, folder / "test.csv", "-o", rows)
        run_featmill(script, "transform", model, folder / "test.csv", "--vectors", "sparse", "-o", local)
        subprocess.run(["node", script, "spark", "export", model, "-o", saved], check=True, capture_output=True)
        result = PipelineModel.load(str(saved)).transform(spark.read.parquet(str(rows))).select("features")
        theirs = np.array([row.features.toArray() for row in result.collect()])
        ours = read_vectors(local).toarray()
    if ours.shape != theirs.shape or not np.array_equal(np.isnan(ours), np.isnan(theirs)):
        return np.inf
    return float(np.nanmax(np.abs(ours - theirs) / np.maximum(1, np.abs(ours))))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR", help="as prepare.py wrote it")
    parser.add_argument("--bin", type=Path, required=True, metavar="FEATMILL", help="featmill's script")
    parser.add_argument("--tables", metavar="a,b", help="default: all")
    options = parser.parse_args()
    index = json.loads((options.folder / "tables.json").read_text(encoding="utf-8"))
    settings = {"spark.ui.enabled": False, "spark.ui.showConsoleProgress": False, "spark.sql.session.timeZone": "UTC"}
    settings |= {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
    spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
    spark.sparkContext.setLogLevel("OFF")
    differences = []
    for name in options.tables.split(",") if options.tables else index:
        for learner in LEARNERS:
            differences.append(
                largest_difference(spark, options.bin, options.folder / name, index[name]["label"], learner)
            )
            print(f"{name:12}{learner:8}differs by at most {differences[-1]:.1e}", flush=True)
    return 0 if max(differences) <= TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main())
