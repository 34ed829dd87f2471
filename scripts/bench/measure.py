"""Run the JSON list of commands in argv[1]; print their time and the largest process's peak memory."""

import json
import resource
import subprocess
import sys
import time

started = time.perf_counter()
results = [subprocess.run(command, capture_output=True, text=True) for command in json.loads(sys.argv[1])]
seconds = time.perf_counter() - started
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
failures = [result.stderr[-400:] + result.stdout[-400:] for result in results if result.returncode]
megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
print(json.dumps({"seconds": seconds, "megabytes": megabytes, "failure": failures[0] if failures else None}))
