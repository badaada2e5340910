import json
import subprocess
import sys

command = ["featmill", "serve", sys.argv[1], "--select", "features", "--vectors", "dense"]
with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
    for island in ["Dream", "Atlantis"]:
        print(json.dumps({"island": island, "bill_length_mm": 39.5}), file=server.stdin, flush=True)
        reply = json.loads(server.stdout.readline())
        print(reply.get("error") or reply["rows"][0]["features"])
