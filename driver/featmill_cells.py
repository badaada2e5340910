"""Cells of text as typed values, by featmill's rules. Spark's own casts forgive more, or give null."""

import re

from pyspark.ml.linalg import VectorUDT
from pyspark.sql import Column
from pyspark.sql import functions as F

NULL_TOKENS = ["", "NA", "N/A", "NULL", "null", "#N/A"]
INTEGER = r"^[+-]?\d+(\.0*)?$"
NUMBER = r"^[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|(?i:nan|inf|infinity))$"
# The commonest cell by far, which one match settles.
SMALL_INTEGER = r"^(0|-?[1-9]\d{0,8})\z"
GROUPED = r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$"
DECIMAL_COMMA = r"^[+-]?(\d+|[1-9]\d{0,2}([. \u00a0\u202f]\d{3})+)(,\d+)?([eE][+-]?\d+)?$"
DATE = r"^\d{4}-\d\d?-\d\d?"
LOCAL_DATE = r"^(\d\d?)([./-])(\d\d?)\2(\d{4})"
NULL_NUMBER = r"[+-]?(0|[1-9]\d{0,14}|\d*\.\d+)([eE][+-]?\d+)?"
MAX_EXACT_INTEGER = 2**53
MAX_QUOTED_LENGTH = 60


def trimmed(cell: Column) -> Column:
    return F.btrim(cell, F.lit(" \t"))


def is_missing(cell: Column, nulls: list[str]) -> Column:
    return cell.isNull() | trimmed(cell).isin(NULL_TOKENS + nulls)


def is_small_integer(cell: Column, nulls: list[str]) -> Column:
    matches = cell.rlike(SMALL_INTEGER)
    return matches & ~cell.isin(nulls) if nulls else matches


def plain_number(text: Column, notation: str | None) -> Column:
    if notation == "grouped":
        return F.when(text.rlike(GROUPED), F.translate(text, ",", "")).otherwise(text)
    if notation == "comma":
        plain = F.translate(text, ",. \u00a0\u202f", ".")
        return F.when(text.rlike(DECIMAL_COMMA), plain).when(~text.contains("."), text)
    return text


def null_numbers(nulls: list[str]) -> list[float]:
    """A token that is a number matches that number however it is written."""
    return [float(token) for token in nulls if re.fullmatch(NULL_NUMBER, token)]


def is_null_number(cell: Column, column: dict, nulls: list[str]) -> Column:
    numbers = null_numbers(nulls)
    if not numbers:
        return F.lit(False)
    number = plain_number(trimmed(cell), column.get("numbers"))
    is_code = number.rlike(r"^0\d+$") & F.lit(column["type"] == "string")
    return F.coalesce(number.rlike(NUMBER) & ~is_code & number.try_cast("double").isin(numbers), F.lit(False))


def plain_time(text: Column, order: str | None) -> Column:
    year_first = F.regexp_replace(text, r"^(\d{4})([./])(\d\d?)\2(\d\d?)", "$1-$3-$4")
    if order is None:
        return year_first
    return F.regexp_replace(year_first, LOCAL_DATE, "$4-$3-$1" if order == "dmy" else "$4-$1-$3")


def parsed(cell: Column, kind: str, column: dict) -> Column:
    """Null if the cell is not of this type."""
    text = trimmed(cell)
    if kind == "boolean":
        return F.when(F.lower(text).isin("true", "false", "1", "0"), text.try_cast(kind))
    if kind in ("date", "timestamp"):
        time = plain_time(text, column.get("dateOrder"))
        return F.when(time.rlike(f"{DATE}$" if kind == "date" else DATE), time.try_cast(kind))
    if kind.startswith("array"):
        return F.from_json(text, kind)
    number = plain_number(text, column.get("numbers"))
    if kind in ("int", "long"):
        return F.when(number.rlike(INTEGER), F.substring_index(number, ".", 1).try_cast(kind))
    return F.when(number.rlike(NUMBER), number.try_cast(kind))


def kind_of(cell: Column, column: dict, nulls: list[str]) -> Column:
    """The narrowest type that featmill would infer from this cell alone."""
    text = trimmed(cell)
    number = plain_number(text, column.get("numbers"))
    whole = number.try_cast("long")
    integer_kind = (
        F.when(number.rlike(r"^[+-]?0\d") | whole.isNull(), "string")
        .when(number.try_cast("int").isNotNull(), "int")
        .when(whole.between(-MAX_EXACT_INTEGER, MAX_EXACT_INTEGER), "long")
        .otherwise("wide long")
    )
    return (
        F.when(is_null_number(cell, column, nulls), F.lit(None))
        .when(is_small_integer(cell, nulls), "int")
        .when(is_missing(cell, nulls), F.lit(None))
        .when(number.rlike(r"^[+-]?\d+$"), integer_kind)
        .when(number.rlike(NUMBER), "double")
        .when(F.lower(text).isin("true", "false"), "boolean")
        .when(parsed(cell, "date", column).isNotNull(), "date")
        .when(parsed(cell, "timestamp", column).isNotNull(), "timestamp")
        .otherwise("string")
    )


def as_vector(cell: Column) -> Column:
    # The function is nested so that it travels by value: the executors do not have this file.
    def parse(text: str | None) -> object:
        import json

        from pyspark.ml.linalg import Vectors

        if text is None:
            return None
        if text.startswith("["):
            return Vectors.dense([float(value) for value in json.loads(text)])
        if text.startswith("("):
            size, indices, values = json.loads(f"[{text[1:-1]}]")
        else:
            size, indices, values = (json.loads(text)[key] for key in ("size", "indices", "values"))
        return Vectors.sparse(size, indices, [float(value) for value in values])

    return F.udf(parse, VectorUDT(), useArrow=False)(cell)


def type_error(cell: Column, column: dict) -> Column:
    before = F.lit(f'column "{column["name"]}" has "')
    after = F.lit(f'", but its type is {column["type"]}')
    return F.raise_error(F.concat(before, F.substring(cell.cast("string"), 1, MAX_QUOTED_LENGTH), after))


def typed(cell: Column, column: dict, nulls: list[str]) -> Column:
    kind = column["type"]
    if null_numbers(nulls):
        cell = F.when(~is_null_number(cell, column, nulls), cell)
    if kind in ("string", "json"):
        return F.when(~cell.isin(nulls), cell) if nulls else cell
    is_present = ~is_missing(cell, nulls)
    if kind == "vector":
        return as_vector(F.when(is_present, trimmed(cell)))
    value = F.when(is_present, F.coalesce(parsed(cell, kind, column), type_error(cell, column)))
    if kind not in ("int", "long", "double"):
        return value
    return F.when(is_small_integer(cell, nulls), cell.cast(kind)).otherwise(value)
