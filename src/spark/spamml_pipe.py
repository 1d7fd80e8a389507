"""Runs spamml's own code, in Node, on a stream of frames. Spark ships this file to its executors."""

import os
import shutil
import struct
import subprocess
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO

from pyspark import SparkFiles

EXECUTOR = "spamml-executor.js"
NO_NODE = "an executor has no Node; install Node 20 or later on every worker, or name it in SPAMML_NODE there"
LENGTH = struct.Struct("<I")


def find_node(usual: str) -> str:
    node = shutil.which(os.environ.get("SPAMML_NODE") or (usual if os.path.exists(usual) else "node"))
    if node is None:
        raise RuntimeError(NO_NODE)
    return node


def feed(frames: Iterable[bytes], sink: IO[bytes], failures: list[BaseException]) -> None:
    try:
        for frame in frames:
            sink.write(LENGTH.pack(len(frame)))
            sink.write(frame)
        sink.flush()
    except BaseException as failure:
        failures.append(failure)
    finally:
        with suppress(OSError):
            sink.close()


def through_node(stage: str, usual_node: str, frames: Iterable[bytes]) -> Iterator[bytes]:
    """Unlike RDD.pipe, this carries any bytes, keeps the environment, and raises unless all went well."""
    command = [find_node(usual_node), SparkFiles.get(EXECUTOR), stage, os.path.dirname(SparkFiles.get(EXECUTOR))]
    failures: list[BaseException] = []
    with tempfile.TemporaryFile() as complaints:
        node = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=complaints)
        assert node.stdin and node.stdout
        feeder = threading.Thread(target=feed, args=(frames, node.stdin, failures), daemon=True)
        feeder.start()
        try:
            while len(prefix := node.stdout.read(LENGTH.size)) == LENGTH.size:
                (size,) = LENGTH.unpack(prefix)
                frame = node.stdout.read(size)
                if len(frame) == size:
                    yield frame
            status = node.wait()
        finally:
            node.kill()
            node.stdout.close()
        feeder.join()
        if status != 0:
            complaints.seek(0)
            complaint = " ".join(complaints.read(1000).decode(errors="replace").split())
            raise RuntimeError(f"spamml's {stage} stage ended with status {status}: {complaint}")
    # Node cannot tell input that broke off from input that ended.
    if failures:
        raise failures[0]
