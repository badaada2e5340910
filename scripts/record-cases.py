"""Ask Spark what each case should give, and write the answer into the case file.

    pip install pyspark==4.3.0 numpy     # needs Java 17
    python scripts/record-cases.py test/cases/Binarizer.json ...

Only cases without an `expect` are run; `--all` runs every one again.
"""

import argparse
import datetime
import decimal
import json
import math
import re
import tempfile
from pathlib import Path

from pyspark.ml import Pipeline, feature
from pyspark.ml.linalg import DenseVector, SparseVector, Vectors, VectorUDT
from pyspark.sql import Row, SparkSession, types

NOT_FINITE = {"NaN": math.nan, "Infinity": math.inf, "-Infinity": -math.inf}
FLOAT_PARAMS = {"splits", "splitsArray", "missingValue", "p", "threshold", "thresholds"}


def start_spark():
    spark = (
        SparkSession.builder.master("local[1]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.sql.warehouse.dir", tempfile.mkdtemp())
        .config("spark.sql.shuffle.partitions", "1")
        .config("spark.sql.session.timeZone", "UTC")
        .getOrCreate()
    )
    spark.sparkContext.setLogLevel("OFF")
    return spark


def to_floats(value):
    if isinstance(value, list):
        return [to_floats(item) for item in value]
    return float(NOT_FINITE.get(value, value))


def to_vector(value):
    if isinstance(value, dict):
        return Vectors.sparse(value["size"], value["indices"], to_floats(value["values"]))
    return Vectors.dense(to_floats(value))


def to_spark(value, kind):
    if value is None:
        return None
    if kind == "vector":
        return to_vector(value)
    if kind in ("double", "float"):
        return to_floats(value)
    if kind == "date":
        return datetime.date.fromisoformat(value)
    if kind == "timestamp":
        return datetime.datetime.fromisoformat(value)
    if kind.startswith("array<"):
        return [to_spark(item, kind[6:-1]) for item in value]
    return value


def from_spark(value):
    if isinstance(value, SparseVector):
        values = from_spark(value.values.tolist())
        return {"size": value.size, "indices": value.indices.tolist(), "values": values}
    if isinstance(value, DenseVector):
        return from_spark(value.values.tolist())
    if isinstance(value, dict):
        return {str(key): from_spark(item) for key, item in value.items()}
    if isinstance(value, Row):
        return {name: from_spark(item) for name, item in value.asDict().items()}
    if isinstance(value, list):
        return [from_spark(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)  # NaN, Infinity or -Infinity
    if isinstance(value, decimal.Decimal):
        return float(value)
    if isinstance(value, datetime.datetime):
        return value.astimezone(datetime.UTC).isoformat().replace("+00:00", "Z")
    if isinstance(value, datetime.date):
        return value.isoformat()
    return value


def frame(spark, columns, rows):
    schema = types.StructType(
        [
            types.StructField(name, VectorUDT() if kind == "vector" else types.DataType.fromDDL(kind))
            for name, kind in columns.items()
        ]
    )
    data = [[to_spark(v, kind) for v, kind in zip(row, columns.values(), strict=True)] for row in rows]
    return spark.createDataFrame(data, schema)


def build_stage(spec):
    params = {k: to_floats(v) if k in FLOAT_PARAMS else v for k, v in spec.items() if k != "type"}
    if "scalingVec" in params:
        params["scalingVec"] = to_vector(params["scalingVec"])
    if "language" in params:
        params["stopWords"] = feature.StopWordsRemover.loadDefaultStopWords(params.pop("language"))
    if "vocabulary" in params:
        return feature.CountVectorizerModel.from_vocabulary(**params)
    if spec["type"] == "StringIndexer" and "labels" in params:
        return feature.StringIndexerModel.from_labels(**params)
    stage = getattr(feature, spec["type"])()
    if stage.hasParam("seed"):  # PySpark's default seed differs from Spark's own.
        params.setdefault("seed", stage._java_obj.getSeed())
    return stage._set(**params)


def slot_names(field):
    groups = field.metadata.get("ml_attr", {}).get("attrs", {})
    slots = sorted((slot for group in groups.values() for slot in group), key=lambda s: s["idx"])
    names = [slot.get("name") for slot in slots]
    return names if names and None not in names else None


def named_slots(case, schema):
    """Slot names by column, except where Spark just numbers a stage's slots: there a better name is welcome."""
    names = {field.name: slot_names(field) for field in schema if isinstance(field.dataType, VectorUDT)}
    unnamed = [column for column, slots in names.items() if not slots and column not in case["types"]]
    numbered = [re.compile(rf"(^|[:_]){re.escape(column)}_\d") for column in unnamed]

    def is_numbered(slots):
        return any(pattern.search(slot) for pattern in numbered for slot in slots)

    return {column: slots for column, slots in names.items() if slots and not is_numbered(slots)}


def transformed(case, result):
    """The stages' columns; the input's own are left out where they are simply carried along."""
    carried = result.columns[: len(case["types"])] == list(case["types"])
    carried = carried and all(stage["type"] != "SQLTransformer" for stage in case["stages"])
    keep = [i for i, name in enumerate(result.columns) if not carried or name == "id" or i >= len(case["types"])]
    expect = {"columns": [result.columns[i] for i in keep]}
    expect["rows"] = [[from_spark(row[i]) for i in keep] for row in result.collect()]
    slots = named_slots(case, result.schema)
    return {**expect, "slots": slots} if slots else expect


def answer(spark, case):
    train = frame(spark, case["types"], case["train"])
    test = frame(spark, case["types"], case["test"]) if "test" in case else train
    model = Pipeline(stages=[build_stage(stage) for stage in case["stages"]]).fit(train)
    if "join" in case:
        pairs = model.stages[-1].approxSimilarityJoin(
            model.transform(train), model.transform(test), case["join"]["threshold"]
        )
        rows = pairs.select("datasetA.id", "datasetB.id", "distCol").collect()
        return {"columns": ["datasetA.id", "datasetB.id", "distCol"], "rows": sorted(map(list, rows))}
    if "neighbors" in case:
        query = case["neighbors"]
        near = model.stages[-1].approxNearestNeighbors(model.transform(train), to_vector(query["key"]), query["k"])
        return {"columns": ["distCol"], "rows": [[row.distCol] for row in near.collect()]}
    return transformed(case, model.transform(test))


def refusal(error):
    """The class of Spark's error, for whoever reads the case; the product words its own message."""
    names = re.findall(r"\[([A-Z_.]{6,})\]|\b(\w+(?:Exception|Error))\b", f"{type(error).__name__} {error}")
    distinct = dict.fromkeys(condition or kind for condition, kind in names if kind != "Py4JJavaError")
    return {"error": ", ".join(list(distinct)[:3])}


def dump(cases):
    """JSON with one line per key of a case, so that a diff shows what changed."""

    def line(key, value):
        return f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False, separators=(',', ':'))}"

    def block(case):
        return "{\n" + ",\n".join(line(key, value) for key, value in case.items()) + "\n}"

    return "[" + ", ".join(map(block, cases)) + "]\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--all", action="store_true")
    args = parser.parse_args()
    spark = start_spark()
    for path in args.files:
        cases = json.loads(path.read_text(encoding="utf-8"))
        for case in cases:
            if "expect" in case and not args.all:
                continue
            try:
                case["expect"] = answer(spark, case)
            except Exception as error:  # noqa: BLE001 - any refusal of Spark's is an answer
                if "mentions" not in case:  # Not meant to be refused: the case itself is at fault.
                    print(f"{path.stem} / {case['name']}: NOT RECORDED: {str(error)[:400]}", flush=True)
                    continue
                case["expect"] = refusal(error)
        path.write_text(dump(cases), encoding="utf-8")


if __name__ == "__main__":
    main()
