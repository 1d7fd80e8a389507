"""Paths to records of bytes. What the bytes mean is for spamml's own code to say."""

import json
import re
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypedDict
from urllib.parse import unquote

from pyspark import RDD
from pyspark.sql import Row, SparkSession
from pyspark.sql import functions as sql
from spamml_pipe import through_node

# A RecordHead (see job.ts) as JSON, and the bytes that it describes.
Record = tuple[bytes, bytes]

HEAD_BYTES = 2**18
LINES_A_RECORD = 2000
# Spark holds a whole file in one array, more than once.
MAX_WHOLE_FILE_BYTES = 2**29
# Past this many files from one glob, each is read whole without a look at it first.
MAX_SNIFFED_FILES = 50


class Source(TypedDict):
    path: str
    side: str
    url: str


class Head(TypedDict, total=False):
    origin: int
    url: str
    isMatch: bool
    inside: str
    linesBefore: int
    isTooLarge: bool


class InputError(Exception):
    """The user's to mend."""


class FileSystem:
    """Hadoop's file system for one URL. Its objects live in the JVM, so they have no types here."""

    def __init__(self, spark: SparkSession, url: str) -> None:
        jvm: Any = spark.sparkContext._jvm
        self.path = jvm.org.apache.hadoop.fs.Path
        self.files = self.path(url).getFileSystem(spark.sparkContext._jsc.hadoopConfiguration())

    def exists(self, url: str) -> bool:
        return bool(self.files.exists(self.path(url)))

    def matches(self, url: str) -> list[tuple[str, bool]]:
        """Each match, and whether it is a folder."""
        found = (
            [self.files.getFileStatus(self.path(url))] if self.exists(url) else self.files.globStatus(self.path(url))
        )
        return [(status.getPath().toString(), status.isDirectory()) for status in found or []]

    def head(self, url: str) -> bytes:
        """The first bytes, unpacked if Spark would unpack them."""
        stream = self.files.open(self.path(url))
        try:
            start = bytes(stream.readNBytes(HEAD_BYTES))
        finally:
            stream.close()
        return zlib.decompressobj(wbits=31).decompress(start, HEAD_BYTES) if url.endswith(".gz") else start


def literal(url: str) -> str:
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", url)


def record(head: Head, content: bytes) -> Record:
    return json.dumps(head).encode(), content


def whole_files(spark: SparkSession, urls: list[str], head: Head, is_folder: bool) -> RDD[Record]:
    reader = spark.read.format("binaryFile").option("recursiveFileLookup", "true")
    files = reader.load([literal(url) for url in urls])
    fits = sql.col("length") <= MAX_WHOLE_FILE_BYTES
    root = re.sub(r"^\w+:/*", "", head["url"])

    def describe(row: Row) -> Record:
        url = unquote(row.path)
        own: Head = {"inside": re.sub(r"^\w+:/*", "", url)[len(root) :].lstrip("/")} if is_folder else {"url": url}
        return record({**head, **own, "isTooLarge": row.content is None}, bytes(row.content or b""))

    too_large = files.where(~fits).select("path", sql.lit(None).cast("binary").alias("content"))
    return files.where(fits).select("path", "content").union(too_large).rdd.map(describe)


def runs_of_lines(spark: SparkSession, head: Head) -> RDD[Record]:
    # As bytes, or Spark would replace whatever is not UTF-8.
    lines = spark.read.text(literal(head["url"])).select(sql.col("value").cast("binary")).rdd

    def gather(numbered: Iterable[tuple[Row, int]]) -> Iterator[Record]:
        rest = iter(numbered)
        while run := list(islice(rest, LINES_A_RECORD)):
            yield record({**head, "linesBefore": run[0][1]}, b"".join(bytes(row[0]) + b"\n" for row, _ in run))

    return lines.zipWithIndex().mapPartitions(gather)


def read_source(spark: SparkSession, source: Source, origin: int, node: str) -> dict[str, list[RDD[Record]]]:
    """The source's records, by how they are read."""
    system = FileSystem(spark, source["url"])
    matches = system.matches(source["url"])
    if not matches:
        raise InputError(f"{source['path']}: no such file or folder; check the path")
    head: Head = {"origin": origin, "url": source["url"], "isMatch": not system.exists(source["url"])}
    files = [url for url, is_folder in matches if not is_folder]
    sniffed = files if len(files) <= MAX_SNIFFED_FILES else []
    frames = [frame for url in sniffed for frame in (url.encode(), system.head(url))]
    forms = dict(zip(sniffed, through_node("sniff", node, frames), strict=True)) if sniffed else {}
    whole = [url for url in files if forms.get(url) != b"lines"]

    def read_folder(url: str) -> RDD[Record]:
        inbox = [f"{url}/{name}" for name in ("cur", "new")]
        return whole_files(spark, inbox if all(map(system.exists, inbox)) else [url], {**head, "url": url}, True)

    return {
        "a folder": [read_folder(url) for url, is_folder in matches if is_folder],
        "one message a line": [
            runs_of_lines(spark, {**head, "url": url}) for url in files if forms.get(url) == b"lines"
        ],
        "whole files": [whole_files(spark, whole, head, False)] if whole else [],
    }
