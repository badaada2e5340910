"""Writes a table as a folder of parts, with each value in a form that featmill reads."""

from featmill_reading import column_named
from pyspark.ml.functions import vector_to_array
from pyspark.sql import Column, DataFrame, Observation
from pyspark.sql import functions as F
from pyspark.sql.types import ArrayType, BinaryType, DecimalType, MapType, StructType

SPARSE_ROW = 0
TIMESTAMP_FORMAT = "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX"


def stored_slots(vector: Column) -> tuple[Column, Column, Column]:
    """A vector's size, and the positions and values that it stores."""
    parts = F.unwrap_udt(vector)
    is_sparse = parts["type"] == SPARSE_ROW
    size = F.when(is_sparse, parts["size"]).otherwise(F.size(parts["values"]))
    indices = F.when(is_sparse, parts["indices"]).otherwise(F.transform(parts["values"], lambda _, at: at))
    return size, indices, parts["values"]


def as_numbers(vector: Column) -> Column:
    return F.when(vector.isNotNull(), vector_to_array(vector))


def output_column(column: dict, format_name: str) -> Column:
    value = column_named(column["source"])
    if column.get("slot") is not None:
        return as_numbers(value)[column["slot"]]
    if column["type"] == "array<vector>" and format_name != "parquet":
        return F.transform(value, lambda item: as_numbers(item))
    if column["type"] != "vector":
        return value
    if column["form"] == "list":
        return as_numbers(value)
    if format_name == "jsonl":
        size, indices, values = stored_slots(value)
        return F.when(value.isNotNull(), F.struct(size.alias("size"), indices.alias("indices"), values.alias("values")))
    return value.cast("string") if format_name in ("csv", "tsv") else value


def as_cells(frame: DataFrame) -> DataFrame:
    cells = []
    for field in frame.schema:
        cell = column_named(field.name)
        if isinstance(field.dataType, (ArrayType, MapType, StructType)):
            cell = F.to_json(cell, {"timestampFormat": TIMESTAMP_FORMAT})
        elif isinstance(field.dataType, BinaryType):
            cell = F.translate(F.base64(cell), "\r\n", "")
        cells.append(cell.alias(field.name))
    return frame.select(cells)


def as_labelled_points(frame: DataFrame, size: int | None) -> DataFrame:
    label, features = (column_named(name) for name in frame.columns)
    checked_label = F.coalesce(label.cast("double"), F.raise_error("a label is null, which LibSVM cannot hold"))
    return frame.select(checked_label.alias("label"), features.alias("features", metadata={"numFeatures": size}))


def write(frame: DataFrame, target: dict) -> int:
    """Returns the number of rows."""
    format_name, path, columns = target["format"], target["path"], target["columns"]
    decimals = [field.name for field in frame.schema if isinstance(field.dataType, DecimalType)]
    # A statement can make a decimal, which featmill gives out as a double.
    frame = frame.withColumns({name: column_named(name).cast("double") for name in decimals})
    observation = Observation()
    table = frame.select([output_column(column, format_name).alias(column["name"]) for column in columns])
    table = table.observe(observation, F.count(F.lit(1)).alias("rows"))
    options = {"compression": "gzip"} if target["isGzipped"] else {}
    if format_name == "parquet":
        table.write.options(**options).parquet(path)
    elif format_name == "jsonl":
        table.write.options(**options).json(path, timestampFormat=TIMESTAMP_FORMAT)
    elif format_name == "libsvm":
        as_labelled_points(table, columns[1].get("size")).write.options(**options).format("libsvm").save(path)
    else:
        as_cells(table).write.options(**options).csv(
            path,
            sep=target["delimiter"],
            header=target["hasHeader"],
            escape='"',
            ignoreLeadingWhiteSpace=False,
            ignoreTrailingWhiteSpace=False,
            timestampFormat=TIMESTAMP_FORMAT,
        )
    return observation.get["rows"]
