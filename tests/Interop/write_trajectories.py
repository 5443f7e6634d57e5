"""Writes trajectories with NumPy, pandas, xarray, netCDF4 and h5py into a folder, and lists in cases.json what each should give."""
import json
import os
import sys

import h5py
import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

os.chdir(sys.argv[1])
rng = np.random.default_rng(1)
cases = []
STEP, COUNT = 0.05, 60
time = STEP * np.arange(COUNT)
x, y = rng.normal(size=(COUNT, 3)), rng.normal(size=(2, COUNT, 2, 3))
X = ["x[1]", "x[2]", "x[3]"]
Y = [f"y[{i},{j}]" for i in (1, 2) for j in (1, 2, 3)]


def expect(file, names, values, **options):
    """The values are laid out [member][sample][variable]."""
    np.ascontiguousarray(values, dtype="<f8").tofile(f"{len(cases)}.expected")
    cases.append(dict(File=file, Names=names, Values=f"{len(cases)}.expected", Options=options))


def refuse(file, error, words, **options):
    cases.append(dict(File=file, ErrorId=error, Words=words, Options=options))


def numpy_files():
    for kind in ("<f8", ">f8", "<f4", ">f4", "<f2", ">i4", "<i8", "i1", "longdouble"):
        for order in "CF":
            file = f"{kind.replace('<', 'little-').replace('>', 'big-')}-{order}.npy"
            stored = np.array(20 * x, dtype=kind, order=order)
            np.save(file, stored)
            if kind != "longdouble" or np.finfo(np.longdouble).nmant <= 63:
                expect(file, X, stored, SampleInterval=STEP)
    np.save("members.npy", y)
    expect("members.npy", [name.replace("y", "x") for name in Y], y, SampleInterval=STEP, TimeDimension=2, MemberDimension=1)
    records = np.zeros(COUNT, dtype=[("time", "<f8"), ("x", ">f8", (3,))])
    records["time"], records["x"] = time, x
    np.save("records.npy", records)
    expect("records.npy", X, x)
    np.savez("archive.npz", x=x)
    refuse("archive.npz", "UnknownFormat", "zip")
    np.savetxt("savetxt.txt", np.column_stack([time, x]), header="t a b c")
    expect("savetxt.txt", list("abc"), x)


def pandas_files():
    frame = pd.DataFrame(x, columns=list("abc"), index=pd.Index(time, name="time"))
    frame.to_csv("german.csv", sep=";", decimal=",", encoding="utf-16")
    expect("german.csv", list("abc"), x)
    frame.reset_index().to_csv("indexed.csv")
    expect("indexed.csv", list("abc"), x)
    pd.DataFrame(x).to_csv("numbered.csv")
    expect("numbered.csv", list("012"), x, SampleInterval=STEP)


def xarray_files():
    data = xr.Dataset({"y": (("member", "time", "i", "j"), y)}, coords={"time": time, "member": [1, 2]})
    for form in ("NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4_CLASSIC", "NETCDF4"):
        data.transpose("i", "member", "j", "time").to_netcdf(f"last-{form}.nc", format=form)
        expect(f"last-{form}.nc", Y, y)
        data.transpose("time", ...).to_netcdf(f"unlimited-{form}.nc", format=form, unlimited_dims=["time"])
        expect(f"unlimited-{form}.nc", Y[3:], y[:, :, 1], Variable="y[2,*]")
        packing = dict(dtype="int16", scale_factor=1e-3, add_offset=0.5, _FillValue=-9999)
        data.to_netcdf(f"packed-{form}.nc", format=form, encoding={"y": packing})
        expect(f"packed-{form}.nc", Y, netCDF4.Dataset(f"packed-{form}.nc")["y"][:])
        data.where(data.time != time[7]).to_netcdf(f"gap-{form}.nc", format=form, encoding={"y": packing})
        refuse(f"gap-{form}.nc", "MissingValue", "sample 8 of member 1")
    data.to_netcdf("deflated.nc", encoding={"y": dict(zlib=True, shuffle=True, fletcher32=True, chunksizes=(1, 7, 2, 2))})
    expect("deflated.nc", Y, y)


def netcdf4_files():
    def create(file, form="NETCDF4", group=None):
        root = netCDF4.Dataset(file, "w", format=form)
        root.createDimension("record", None)
        root.createVariable("t", "f4", ("record",))[:] = time
        inner = root.createGroup(group) if group else root
        inner.createDimension("k", 3)
        return root, inner

    for form in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4"):
        root, _ = create(f"mixed-{form}.nc", form)
        counts = rng.integers(0, 250, size=COUNT)
        root.createVariable("x", "f8", ("record", "k"))[:] = x
        unsigned = root.createVariable("z", "i1", ("record",))
        unsigned.set_auto_maskandscale(False)
        unsigned[:] = counts.astype("i1")
        unsigned._Unsigned = "true"
        root.close()
        expect(f"mixed-{form}.nc", X + ["z"], np.column_stack([x, counts]))

        root, _ = create(f"unfinished-{form}.nc", form)
        root.createVariable("x", "f8", ("record", "k"))[:50] = x[:50]
        root.close()
        refuse(f"unfinished-{form}.nc", "LengthsDiffer" if form == "NETCDF4" else "MissingValue", "-SampleCount")
        expect(f"unfinished-{form}.nc", X, x[:50], SampleCount=50)

        with open(f"mixed-{form}.nc", "rb") as whole, open(f"cut-{form}.nc", "wb") as cut:
            cut.write(whole.read()[:-20])
        refuse(f"cut-{form}.nc", "TruncatedFile", "truncated")

    with netCDF4.Dataset("lone-record.nc", "w", format="NETCDF3_CLASSIC") as root:
        root.createDimension("time", None)
        root.createDimension("k", 3)
        root.createVariable("x", "i2", ("time", "k"))[:] = (100 * x).astype("i2")
    expect("lone-record.nc", X, (100 * x).astype("i2"), SampleInterval=STEP)

    root, inner = create("groups.nc", group="slow")
    inner.createVariable("x", "f8", ("k", "record"))[:] = x.T
    inner.createVariable("note", str, ("k",))[0] = "text"
    root.close()
    expect("groups.nc", [f"slow/{name}" for name in X], x)

    for kind in ("f8", "f4", "i2"):
        for contiguous in (False, True):
            file, stored = f"big-endian-{kind}-{contiguous}.nc", (100 * x).astype(f">{kind}")
            with netCDF4.Dataset(file, "w") as root:
                root.createDimension("time", COUNT)
                root.createDimension("k", 3)
                root.createVariable("x", f">{kind}", ("time", "k"), endian="big", zlib=not contiguous, contiguous=contiguous)[:] = stored
            expect(file, X, stored, SampleInterval=STEP)

    root, _ = create("big-endian-gap.nc")
    root.createVariable("x", ">f8", ("record", "k"), endian="big")[1:] = x[1:]
    root.close()
    refuse("big-endian-gap.nc", "MissingValue", "sample 1,")

    with netCDF4.Dataset("hollow.nc", "w") as root:
        root.createDimension("time", 10**9)
        root.createVariable("x", "f8", ("time",), chunksizes=(1000,), fill_value=False)
    refuse("hollow.nc", "TruncatedFile", "cannot hold", SampleInterval=STEP)

    # Deflate stores noise as it is, so only its checksum can show that a value has changed.
    root, _ = create("flipped.nc")
    noise = rng.integers(-2**31 + 2, 2**31, size=(COUNT, 3), dtype="i4")
    root.createVariable("x", "i4", ("record", "k"), zlib=True, shuffle=False, chunksizes=(COUNT, 3))[:] = noise
    root.close()
    with open("flipped.nc", "r+b") as file:
        content = file.read()
        place = content.index(noise[30].tobytes())
        file.seek(place)
        file.write(bytes([content[place] ^ 1]))
    refuse("flipped.nc", "DamagedFile", "damaged")


def h5py_files():
    with h5py.File("plain.h5", "w") as root:
        root["t"], root["x"] = time, x.T
        layout = h5py.VirtualLayout(x.shape, "f8")
        layout[:] = h5py.VirtualSource("absent.h5", "x", x.shape)
        root.create_virtual_dataset("joined", layout)
    expect("plain.h5", X, x, Variable="x")
    refuse("plain.h5", "UnsupportedDataset", "virtual", Variable="joined")

    with h5py.File("matlab.mat", "w", userblock_size=512) as root:
        root["t"], root["x"], root["y"] = time[:, None], x.T, y[0]
        for array in root.values():
            array.attrs["MATLAB_class"] = np.bytes_("double")
    expect("matlab.mat", X, x, Variable="x")


numpy_files()
pandas_files()
xarray_files()
netcdf4_files()
h5py_files()
with open("cases.json", "w") as listing:
    json.dump(cases, listing)
