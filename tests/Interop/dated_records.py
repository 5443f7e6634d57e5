"""Writes dated fields, or prints as JSON what xarray finds in our copies of them: dated_records.py write|read FOLDER"""
import json
import pathlib
import sys

import numpy
import xarray

COUNT = 62
RECORDS = {
    "month_ends": ("1990-01-31", "M", "standard"),
    "hours": ("1999-12-30T06:00", "6H", "standard"),
    "noleap_months": ("0001-01-01", "MS", "noleap"),
    "thirty_day_months": ("2000-01-01", "D", "360_day"),
    "members": ("2000-01-01", "D", "proleptic_gregorian"),
}
folder = pathlib.Path(sys.argv[2])


def write(name, start, step, calendar):
    axes = {"time": xarray.cftime_range(start, periods=COUNT, freq=step, calendar=calendar)}
    axes |= {"member": [1, 2]} if name == "members" else {}
    axes |= {"lat": [5.0, -5.0], "lon": [170.0, 180.0, 190.0]}
    values = numpy.random.default_rng(1).normal(size=[len(axis) for axis in axes.values()])
    xarray.Dataset({"sst": (list(axes), values, {"units": "K"})}, axes).to_netcdf(folder / f"{name}.source")


def read(name):
    source, saved, plain = (xarray.load_dataset(folder / f"{name}.{kind}", engine="netcdf4") for kind in ("source", "saved.nc", "cf.nc"))
    dates = [[str(date).replace(" ", "T")[:19] for date in data.time.values] for data in (source, saved, plain)]
    return {
        **dict(zip(("Dates", "SavedDates", "PlainDates"), dates)),
        "SameField": plain.sst.equals(source.sst) and plain.sst.units == "K",
        "Means": numpy.ravel(source.sst.sel(lat=5, lon=180).mean("time")).round(9).tolist(),
    }


if sys.argv[1] == "write":
    for name, record in RECORDS.items():
        write(name, *record)
else:
    print(json.dumps({name: read(name) for name in RECORDS}))
