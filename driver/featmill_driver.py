"""The program that `featmill --engine spark` submits.

featmill decides everything and asks for one thing at a time, as a line of JSON on the socket
that is the only argument. When the socket closes, for whatever reason, the job ends.
"""

import json
import os
import queue
import socket
import sys
import threading
import traceback

import pyspark

OLDEST_MAJOR_VERSION = 4
SECONDS_TO_STOP = 20

# Before the job is imported, which on Spark 3 fails for reasons that do not name the version.
if int(pyspark.__version__.split(".")[0]) < OLDEST_MAJOR_VERSION:
    sys.exit(
        f"VersionError: this is Spark {pyspark.__version__}, and --engine spark needs 4.0 or later; "
        "fit here, and give Spark the model with featmill spark export --spark-version 3.5"
    )

from featmill_job import Job


def cause_of(error: BaseException) -> str:
    """The innermost cause, in one line."""
    text = str(error)
    java = getattr(error, "java_exception", None) or getattr(error, "_origin", None)
    while java is not None:
        text = java.getMessage() or java.toString()
        java = java.getCause()
    lines = [line.strip() for line in text.splitlines() if line.strip()] or [type(error).__name__]
    return lines[-1] if "Traceback (most recent call last)" in text else lines[0]


def answer(job: Job, request: dict) -> dict:
    try:
        return {"result": getattr(job, request["action"])(**request["arguments"])}
    except Exception as error:  # noqa: BLE001 - every failure goes back to featmill, and in full to the log
        traceback.print_exc()
        return {"failure": cause_of(error)}


def serve(job: Job, requests: queue.Queue, connection: socket.socket) -> None:
    while (line := requests.get()) is not None:
        reply = json.dumps(answer(job, json.loads(line)))
        connection.sendall(f"{reply}\n".encode())


def listen(job: Job, requests: queue.Queue, connection: socket.socket) -> None:
    """Runs beside the work, so that the end of featmill is heard in the middle of a job."""
    try:
        for line in connection.makefile(encoding="utf-8"):
            requests.put(line)
    finally:
        deadline = threading.Timer(SECONDS_TO_STOP, os._exit, [1])
        deadline.daemon = True
        deadline.start()
        requests.put(None)
        job.cancel()


def main(socket_path: str) -> None:
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(socket_path)
    job = Job()
    requests: queue.Queue = queue.Queue()
    threading.Thread(target=listen, args=(job, requests, connection), daemon=True).start()
    try:
        serve(job, requests, connection)
    finally:
        job.close()


if __name__ == "__main__":
    main(sys.argv[1])
