"""Reads saved results as docs/reference/file-format.md describes them, and prints what it finds as JSON: read_results.py FOLDER"""
import hashlib
import json
import math
import pathlib
import sys

import numpy
import xarray


def checksum_holds(path, data):
    stated = data.checksum.item()
    return hashlib.sha256(path.read_bytes().replace(stated, b"", 1)).hexdigest() == stated.decode()


def evaluate(data, name, x):
    field = {key: data[f"{name}.{key}"].values for key in ("operation_name", "operation", "value", "operand_count", "operand", "weight", "root")}
    nodes, edge = [], 0
    for code, value, count in zip(field["operation"], field["value"], field["operand_count"]):
        parts, weights = [nodes[i] for i in field["operand"][edge:edge + count]], field["weight"][edge:edge + count]
        rules = {"constant": lambda: value, "slow": lambda: x[int(value)], "sum": lambda: value + numpy.dot(weights, parts),
                 "product": lambda: parts[0] * parts[1], "quotient": lambda: parts[0] / parts[1], "tanh": lambda: math.tanh(*parts)}
        nodes.append(rules[field["operation_name"][code]]())
        edge += count
    return numpy.array(nodes)[field["root"]]


def unpack(data):
    row_shift, column_shift, packed = (data[f"packed.{key}"].values for key in ("row_shift", "column_shift", "value"))
    whole, orbits = numpy.full((len(row_shift), len(column_shift)), numpy.nan), iter(packed)
    for row in range(len(row_shift)):
        columns, values = numpy.arange(len(column_shift)), next(orbits) if numpy.isnan(whole[row, 0]) else None
        while numpy.isnan(whole[row, 0]):
            whole[row, columns] = values
            row, columns = row_shift[row], column_shift[columns]
    return whole


paths = sorted(pathlib.Path(sys.argv[1]).glob("*.nc"))
files = {path.stem: xarray.load_dataset(path) for path in paths}
run, operator, curves, model = files["run"], files["operator"], files["statistics"], files["fdt"]
print(json.dumps({
    "Sound": sum(checksum_holds(path, files[path.stem]) for path in paths),
    "Axes": [" ".join(array.dims) for array in (run.slow, run.fast, operator.forcing_to_variance, curves.pdf, curves.autocorrelation, files["forecast"].rmse)],
    "Sample": float(run.fast.sel(time=0.3, fast_variable="y[2]")[1]),
    "Entry": float(operator.multiplier_to_mean.sel(variable="y[1]", multiplier="y[2]")),
    "Unpacked": unpack(operator)[0, 5],
    "UnpackedAgrees": bool((unpack(operator)[4:8, :4] == operator.forcing_to_variance.values).all()),
    "Correlation": float(curves.autocorrelation.sel(lag=0.2)),
    "Tendency": (evaluate(model, "resolved", [1, 2, 3, 4]) + evaluate(model, "drift", [1, 2, 3, 4])).tolist(),
    "Seed": int(run.attrs["settings.seed"]),
    "Equations": run.attrs["model.equations"],
    "Names": files["trajectory"]["variable"].values.tolist(),
}))
