"""Speaks protocol 1 as it was first released. Each of its three operations has a fault."""

import json
import sys

import numpy as np


def matrix(item):
    return np.reshape(item["real"], item["shape"]).astype(float)


def ss_poles(system):
    return np.linalg.eigvals(matrix(system["ss"][0])).real.tolist()


def ss_scale(system, gain):
    A, B, C, D, dt = system["ss"]
    return {"ss": [A, B, {**C, "real": [gain * x for x in C["real"]]}, D, dt]}


def ss_evaluate(system, point):
    A, B, C, D = map(matrix, system["ss"][:4])
    s = complex(point["real"][0], point["imag"][0])
    if not len(A):
        raise ValueError("no states")
    value = C @ np.linalg.solve(s * np.eye(len(A)) - A, B) + D
    return {"shape": D.shape, "real": list(value.real.flat), "imag": list(value.imag.flat)}


for line in sys.stdin:
    request = json.loads(line)
    if request["operation"] == "describe":
        reply = {"protocol": 1, "operations": ["ss_poles", "ss_scale", "ss_evaluate"]}
    else:
        try:
            reply = {"result": globals()[request["operation"]](*request["arguments"])}
        except ValueError as error:
            reply = {"error": str(error)}
    print(json.dumps({"id": request["id"], **reply}), flush=True)
