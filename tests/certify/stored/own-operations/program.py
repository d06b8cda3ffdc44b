"""Offers `weighted`, and forgets to divide."""

import json
import sys

for request in map(json.loads, sys.stdin):
    reply = {"protocol": 1, "operations": ["weighted"]}
    if "arguments" in request:
        samples, count = request["arguments"]
        reply = {"result": [sum(samples["real"]), len(samples["real"]) > count]}
    print(json.dumps({"id": request["id"], **reply}), flush=True)
