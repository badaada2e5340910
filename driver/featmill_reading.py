"""Reads the input as the columns that featmill found in its head."""

import functools

import featmill_cells as cells
from pyspark.ml.functions import array_to_vector
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.types import ArrayType, DataType, FractionalType, StringType, StructField, StructType

SCALAR_TYPES = ("string", "boolean", "int", "long", "float", "double", "date", "timestamp")
# With any other word for null, Spark keeps an empty cell and a quoted empty string apart.
NO_SUCH_CELL = "\0featmill\0"
SPARK_MAX_COLUMNS = 20480


def column_named(name: str) -> Column:
    return F.col("`" + name.replace("`", "``") + "`")


def all_text(names: list[str]) -> StructType:
    return StructType([StructField(name, StringType()) for name in names])


def union_in_order(frames: list[DataFrame]) -> DataFrame:
    """One read of all the paths would put the largest file first."""
    for frame in frames:
        if not frame.inputFiles():
            raise ValueError("Spark finds no data in an input; it ignores names that start with _ or a dot")
    return functools.reduce(DataFrame.unionByName, frames)


def read_parquet(spark: SparkSession, paths: list[str]) -> DataFrame:
    return union_in_order([spark.read.parquet(path) for path in paths])


@functools.cache
def has_multiline_values(spark: SparkSession, path: str, escape: str) -> bool:
    """Only a file in which no cell spans lines can be split among tasks. Spark would not notice by itself."""
    line = F.col("value")
    unescaped = F.regexp_replace(line, r"\\.", "") if escape == "backslash" else line
    quotes = F.length(unescaped) - F.length(F.replace(unescaped, F.lit('"')))
    summary = spark.read.text(path).agg(F.bool_or(quotes % 2 == 1), F.bool_or(~F.is_valid_utf8(line)))
    has_open_quote, has_invalid_utf8 = summary.first()
    if has_invalid_utf8:
        raise ValueError(f"{path} is not all UTF-8; convert it, as with iconv")
    return bool(has_open_quote) and escape != "none"


@functools.cache
def require_one_header(spark: SparkSession, paths: tuple[str, ...]) -> None:
    """Cells are taken by position, so a file with its columns in another order would be misread."""
    lines = spark.read.text(list(paths), recursiveFileLookup=True)
    if len(lines.inputFiles()) == 1:
        return
    header = spark.read.text(paths[0], recursiveFileLookup=True).first()["value"]
    files = lines.groupBy("_metadata.file_path").agg(F.bool_or(F.col("value") == header).alias("agrees"))
    if other := files.where(~F.col("agrees")).first():
        raise ValueError(f"{other[0]} has another header than the first file")


def read_csv(spark: SparkSession, source: dict) -> DataFrame:
    dialect = source["dialect"]
    reader = spark.read.options(
        sep=dialect["delimiter"],
        header=dialect["hasHeader"],
        quote="" if dialect["escape"] == "none" else '"',
        escape="\\" if dialect["escape"] == "backslash" else '"',
        ignoreLeadingWhiteSpace=dialect["isPadded"],
        ignoreTrailingWhiteSpace=dialect["isPadded"],
        nullValue=NO_SUCH_CELL,
        maxColumns=max(SPARK_MAX_COLUMNS, 2 * len(dialect["names"])),
        mode="FAILFAST",
    )
    paths = source["paths"]
    if dialect["checksHeaders"]:
        require_one_header(spark, tuple(paths))
    # featmill has its own names for a blank or a repeated heading.
    reader = reader.schema(all_text(dialect["names"]))
    return union_in_order(
        [reader.csv(path, multiLine=has_multiline_values(spark, path, dialect["escape"])) for path in paths]
    )


def read_json_lines(spark: SparkSession, source: dict) -> DataFrame:
    schema = all_text([column["name"] for column in source["columns"]])
    return union_in_order([spark.read.json(path, schema, mode="FAILFAST") for path in source["paths"]])


def read_stored(spark: SparkSession, source: dict) -> DataFrame:
    """The columns as the format holds them: for CSV and JSON Lines, as text."""
    paths = source["paths"]
    if source["format"] == "parquet":
        return read_parquet(spark, paths)
    if source["format"] == "libsvm":
        reader = spark.read.format("libsvm").option("numFeatures", source["numFeatures"])
        return union_in_order([reader.load(path) for path in paths])
    if source["format"] == "text":
        return union_in_order([spark.read.text(path) for path in paths])
    return read_json_lines(spark, source) if source["format"] == "jsonl" else read_csv(spark, source)


def converted(value: Column, stored: DataType, column: dict, nulls: list[str]) -> Column:
    kind = column["type"]
    if isinstance(stored, StringType):
        return cells.typed(value, column, nulls)
    if kind == "vector" and isinstance(stored, ArrayType):
        return F.when(value.isNotNull(), array_to_vector(value))
    if kind not in SCALAR_TYPES or stored.simpleString() == kind.replace("long", "bigint"):
        return value
    if kind in ("int", "long") and isinstance(stored, FractionalType):
        return F.when(value % 1 != 0, cells.type_error(value, column)).otherwise(value.cast(kind))
    return value.cast(kind)


def require_known_keys(spark: SparkSession, source: dict) -> None:
    known = F.lit([column["name"] for column in source["columns"]])
    keys = spark.read.text(source["paths"]).select(F.explode(F.array_except(F.json_object_keys("value"), known)))
    if unknown := keys.first():
        key = unknown[0]
        raise ValueError(f'the key "{key}" is in none of the first rows; declare it, as in --types {key}=string')


def kinds_of_cells(spark: SparkSession, source: dict) -> dict[str, list[str]]:
    """For each column whose type is a guess from the head, the kinds of cell that the whole input has."""
    if source["format"] == "jsonl":
        require_known_keys(spark, source)
    guessed = [column for column in source["columns"] if column["isGuess"]]
    if not guessed:
        return {}
    kinds = [F.collect_set(cells.kind_of(column_named(column["name"]), column, source["nulls"])) for column in guessed]
    found = read_stored(spark, source).agg(*kinds).first()
    return {column["name"]: list(seen) for column, seen in zip(guessed, found)}


def read(spark: SparkSession, source: dict) -> DataFrame:
    frame = read_stored(spark, source)
    stored_types = {field.name: field.dataType for field in frame.schema}
    columns = []
    for column in source["columns"]:
        name = column["name"]
        columns.append(converted(column_named(name), stored_types[name], column, source["nulls"]).alias(name))
    return frame.select(columns)
