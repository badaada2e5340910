"""Files on whatever Hadoop can reach. Models pass through a staging folder, as executors read and write them."""

import contextlib
import re
from collections.abc import Iterator

from py4j.java_gateway import JavaObject
from pyspark.sql import SparkSession

HIDDEN_NAME = re.compile(r"\.|_[^=]*$")


class Files:
    def __init__(self, spark: SparkSession, staging: str) -> None:
        self.hadoop = spark._jvm.org.apache.hadoop
        self.settings = spark._jsc.hadoopConfiguration()
        self.staging = staging
        self.path_count = 0
        self.pending_cleanup = {staging}

    def _locate(self, location: str) -> tuple[JavaObject, JavaObject]:
        path = self.hadoop.fs.Path(location)
        return path.getFileSystem(self.settings), path

    def new_staging_path(self) -> str:
        self.path_count += 1
        return f"{self.staging}/{self.path_count}"

    def upload(self, folder: str) -> str:
        staged = self.new_staging_path()
        system, path = self._locate(staged)
        system.copyFromLocalFile(self.hadoop.fs.Path(f"file:{folder}"), path)
        return staged

    def download(self, staged: str, folder: str) -> None:
        system, path = self._locate(staged)
        system.copyToLocalFile(path, self.hadoop.fs.Path(f"file:{folder}"))

    def _first_part(self, system: JavaObject, statuses: list[JavaObject]) -> str | None:
        for status in statuses:
            path = status.getPath()
            if status.isDirectory():
                visible = (part for part in system.listStatus(path) if not HIDDEN_NAME.match(part.getPath().getName()))
                found = self._first_part(system, sorted(visible, key=lambda part: part.getPath().getName()))
                if found:
                    return found
            elif status.getLen() > 0:
                return path.toString()
        return None

    def first_part(self, location: str) -> str:
        system, path = self._locate(location)
        found = self._first_part(system, system.globStatus(path) or [])
        if found is None:
            raise FileNotFoundError(f"{location}: there is no data here")
        return found

    def copy_head(self, location: str, into: str, size: int) -> None:
        system, path = self._locate(location)
        codec = self.hadoop.io.compress.CompressionCodecFactory(self.settings).getCodec(path)
        stream = codec.createInputStream(system.open(path)) if codec else system.open(path)
        with contextlib.closing(stream), open(into, "wb") as copy:
            copy.write(stream.readNBytes(size))

    @contextlib.contextmanager
    def removed_on_failure(self, location: str) -> Iterator[None]:
        system, path = self._locate(location)
        if system.exists(path):
            raise FileExistsError(f"{location} is there already; remove it, or give -o another name")
        self.pending_cleanup.add(location)
        yield
        self.pending_cleanup.remove(location)

    def clean_up(self) -> None:
        for location in self.pending_cleanup:
            system, path = self._locate(location)
            system.delete(path, True)
