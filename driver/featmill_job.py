"""What featmill can ask of Spark. The stages come and go as folders in Spark's own saved format."""

import contextlib
import itertools
import threading

import featmill_joining as joining
import featmill_reading as reading
import featmill_writing as writing
from featmill_files import Files
from pyspark.ml import Pipeline, PipelineModel
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

# The meaning of a spec rests on these, so the cluster's own settings give way.
SETTINGS = {
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.ansi.enabled": "true",
    "spark.sql.variable.substitute": "false",
    "spark.sql.sources.partitionColumnTypeInference.enabled": "false",
    "spark.sql.csv.parser.columnPruning.enabled": "false",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
    "spark.sql.jsonGenerator.ignoreNullFields": "false",
}

# monotonically_increasing_id has the partition above this many bits, and the row within it below.
ROW_BITS = 33


class Job:
    def __init__(self) -> None:
        self.spark: SparkSession | None = None
        self.files: Files | None = None
        self.stopping = threading.Lock()
        # Each input as it was read, and as the stages so far have left it.
        self.inputs: dict[str, DataFrame] = {}
        self.tables: dict[str, DataFrame] = {}

    def start(self, staging: str) -> None:
        self.spark = SparkSession.builder.getOrCreate()
        self.files = Files(self.spark, staging)
        for key, value in SETTINGS.items():
            self.spark.conf.set(key, value)

    def cancel(self) -> None:
        with self.stopping:
            if self.spark is not None:
                self.spark.stop()

    def close(self) -> None:
        # The executors go first, so that none writes into a folder that was just removed.
        with contextlib.suppress(Exception):
            self.cancel()
        if self.files is not None:
            self.files.clean_up()

    def first_part(self, path: str) -> str:
        return self.files.first_part(path)

    def copy_head(self, path: str, into: str, size: int) -> None:
        self.files.copy_head(path, into, size)

    def copy_first_row(self, paths: list[str], into: str) -> None:
        staged = self.files.new_staging_path()
        reading.read_parquet(self.spark, paths).limit(1).coalesce(1).write.parquet(staged)
        self.files.download(staged, into)

    def infer_types(self, source: dict) -> dict[str, list[str]]:
        return reading.kinds_of_cells(self.spark, source)

    def read(self, table: str, source: dict, numbers_rows: bool) -> None:
        frame = reading.read(self.spark, source)
        if numbers_rows:
            # The numbers follow from how the files are split, which only a kept table is sure to repeat.
            frame = frame.withColumn(joining.ROW, F.monotonically_increasing_id()).persist()
        self.inputs[table] = self.tables[table] = frame

    def number_rows(self, table: str, column: str) -> None:
        """Adds the numbers 0, 1, 2, ... in the order of the rows. The table is kept, so that they cannot change."""
        frame = self.tables[table].withColumn(column, F.monotonically_increasing_id()).persist()
        partition = F.shiftright(column, ROW_BITS)
        sizes = dict(frame.groupBy(partition).count().collect())
        firsts = itertools.accumulate((sizes.get(at, 0) for at in range(max(sizes, default=0))), initial=0)
        first = F.lit(list(firsts)).cast("array<long>")[partition.cast("int")]
        self.tables[table] = frame.withColumn(column, first + F.col(column) % 2**ROW_BITS)

    def _load(self, model: str) -> PipelineModel:
        return PipelineModel.load(self.files.upload(model))

    def apply(self, table: str, model: str) -> None:
        self.tables[table] = self._load(model).transform(self.tables[table])

    def fit(self, table: str, pipeline: str, into: str) -> None:
        """Saves the last stage, as those before it only prepare its input."""
        fitted = Pipeline.load(self.files.upload(pipeline)).fit(self.tables[table])
        staged = self.files.new_staging_path()
        fitted.stages[-1].save(staged)
        self.files.download(staged, into)

    def query(self, table: str, model: str) -> list[list]:
        """The rows of a summary."""
        return [list(row) for row in self._load(model).transform(self.tables[table]).collect()]

    def join(self, table: str, sides: list[dict], hasher: str, search: dict) -> None:
        hashing = self._load(hasher)
        sketches = [joining.sketch(self.tables[side["table"]], side["vector"], hashing, search) for side in sides]
        pairs = joining.near_pairs(sketches, search)
        rows = [self.inputs[side["table"]] for side in sides]
        self.tables[table] = joining.with_rows(pairs, rows[0], rows[-1], search["columns"])

    def write(self, table: str, target: dict) -> int:
        with self.files.removed_on_failure(target["path"]):
            return writing.write(self.tables[table], target)
