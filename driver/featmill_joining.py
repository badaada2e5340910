"""A banded similarity join. Only row numbers and bucket keys are shuffled to find the candidates."""

from featmill_reading import column_named
from featmill_writing import stored_slots
from pyspark.ml import PipelineModel
from pyspark.ml.functions import array_to_vector, vector_to_array
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import ArrayType

ROW = "featmill_row"


def members_of(vector: Column) -> Column:
    _, indices, values = stored_slots(vector)
    return F.filter(indices, lambda _, at: values[at] != 0)


def sketch(frame: DataFrame, vector: str, hashing: PipelineModel, search: dict) -> DataFrame:
    """Each row's number, its set or point, and its key in each table. A row that is near nothing is left out."""
    if ROW not in frame.columns:
        raise ValueError("a statement before the LSH stage loses the rows' numbers; start it with SELECT *")
    rows = frame.where(column_named(vector).isNotNull()).select(ROW, column_named(vector).alias("vector"))
    if isinstance(rows.schema["vector"].dataType, ArrayType):
        rows = rows.withColumn("vector", array_to_vector("vector"))
    # Without this, Spark would run the stages again for each use of the vector in a filter.
    rows = rows.persist()
    if search["metric"] == "jaccard":
        rows = rows.withColumn("item", members_of(F.col("vector"))).where(F.size("item") > 0)
    else:
        rows = rows.withColumn("item", vector_to_array("vector"))
        rows = rows.where(F.forall("item", lambda value: F.abs(value) < float("inf")))
    hashes = F.transform("hashes", lambda hashed: F.unwrap_udt(hashed)["values"][0])
    width = search["hashesPerTable"]
    tables = F.sequence(F.lit(0), F.lit(search["numHashTables"] - 1))
    keys = F.transform(tables, lambda table: F.xxhash64(table, F.slice("cells", table * width + 1, width)))
    hashed = hashing.transform(rows).withColumn("cells", hashes)
    return hashed.select(ROW, "item", keys.alias("keys")).persist()


def distance(metric: str, a: Column, b: Column) -> Column:
    if metric == "jaccard":
        shared = F.size(F.array_intersect(a, b))
        return 1 - shared / (F.size(a) + F.size(b) - shared)
    squares = F.zip_with(a, b, lambda x, y: (x - y) * (x - y))
    return F.sqrt(F.aggregate(squares, F.lit(0.0), lambda total, square: total + square))


def near_pairs(sketches: list[DataFrame], search: dict) -> DataFrame:
    """With one side, each pair comes once and no row pairs with itself."""
    sides = {"a": sketches[0], "b": sketches[-1]}
    keys_a, keys_b = (
        side.select(F.col(ROW).alias(name), F.explode("keys").alias("key")) for name, side in sides.items()
    )
    candidates = keys_a.join(keys_b, "key")
    if len(sketches) == 1:
        candidates = candidates.where(F.col("a") < F.col("b"))
    pairs = candidates.select("a", "b").distinct()
    for name, side in sides.items():
        pairs = pairs.join(side.select(F.col(ROW).alias(name), F.col("item").alias(f"item_{name}")), name)
    measured = pairs.select("a", "b", distance(search["metric"], F.col("item_a"), F.col("item_b")).alias("distance"))
    return measured.where(F.col("distance") < float(search["threshold"]))


def with_rows(pairs: DataFrame, rows_a: DataFrame, rows_b: DataFrame, columns: list[dict]) -> DataFrame:
    """The columns of the inputs, and last the distance, ordered by A's row and then B's."""
    *of_inputs, of_distance = columns
    for side, (name, rows) in enumerate([("a", rows_a), ("b", rows_b)]):
        own = [column_named(column["source"]).alias(column["name"]) for column in of_inputs if column["side"] == side]
        pairs = pairs.join(rows.select(F.col(ROW).alias(name), *own), name)
    chosen = [column_named(column["name"]) for column in of_inputs]
    return pairs.orderBy("a", "b").select(*chosen, F.col("distance").alias(of_distance["name"]))
