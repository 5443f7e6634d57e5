"""Writes trajectories with NumPy, SciPy, pandas, xarray, netCDF4 and h5py into a folder, and lists in cases.json what each should give."""
import json
import os
import sys

import h5py
import netCDF4
import numpy as np
import pandas as pd
import scipy.io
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


def keep(file, values, words, **options):
    """A record with gaps, which are NaN in the values. These are laid out [member][variable][sample]."""
    cases.append(dict(File=file, Kept=[None if np.isnan(v) else v for v in np.ravel(values).tolist()], Words=words, Options=options))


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
    expect("archive.npz", X, x, SampleInterval=STEP)
    np.savez_compressed("packed.npz", time=time, x=np.asfortranarray(x), dt=STEP)
    expect("packed.npz", X, x)
    aligned = np.zeros(COUNT, np.dtype([("step", "i4"), ("time", "f8"), ("label", "U3"), ("x", "f8", (3,))], align=True))
    aligned["step"], aligned["time"], aligned["x"] = np.arange(COUNT), time, x
    np.save("aligned.npy", aligned)
    expect("aligned.npy", X, x)
    for packed in (False, True):
        scipy.io.savemat(f"level5-{packed}.mat", dict(t=time, x=x, note="text", cell=np.array([1, "a"], object), run=dict(y=y[0])), do_compression=packed)
        expect(f"level5-{packed}.mat", X + [f"run/{name}" for name in Y], np.column_stack([x, y[0].reshape(COUNT, -1)]))
    np.savetxt("savetxt.txt", np.column_stack([time, x]), header="t a b c")
    expect("savetxt.txt", list("abc"), x)


def pandas_files():
    frame = pd.DataFrame(x, columns=list("abc"), index=pd.Index(time, name="time"))
    frame.to_csv("german.csv", sep=";", decimal=",", encoding="utf-16")
    expect("german.csv", list("abc"), x)
    frame.reset_index().to_csv("indexed.csv")
    expect("indexed.csv", list("abc"), x)
    frame.to_csv("packed.csv.gz")
    expect("packed.csv.gz", list("abc"), x)
    mixed = frame.round(9).assign(b=(100 * frame.b).astype("i4")).rename(columns={"c": "θ c"})
    dated = mixed.set_index(pd.date_range("1990-01-01", periods=COUNT, freq="MS"))
    for name, table, options in ("timed", mixed, {}), ("plain", mixed.reset_index(), {}), ("dated", dated, dict(SampleInterval=STEP)):
        table.to_excel(f"{name}.xlsx")
        expect(f"{name}.xlsx", list(mixed), mixed, **options)
        for i, form in enumerate([dict(format="fixed"), dict(format="table"), dict(format="table", data_columns=["a"], complevel=5)]):
            table.to_hdf(f"{name}-{i}.h5", key="run", **form)
            expect(f"{name}-{i}.h5", list(mixed), mixed, **options)
    frame.a.to_hdf("series.h5", key="run")
    expect("series.h5", ["a"], frame.a)
    frame.to_hdf("blosc.h5", key="run", format="table", complib="blosc", complevel=5)
    refuse("blosc.h5", "UnsupportedDataset", "Blosc")
    xr.Dataset({"a": (("member", "time"), y[:, :, 0, 0])}, coords={"time": time, "member": [1, 2]}).to_dataframe().to_csv("long.csv")
    expect("long.csv", ["a"], y[:, :, 0, 0], MemberDimension="member")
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
        stored = netCDF4.Dataset(f"gap-{form}.nc")["y"][:].filled(np.nan)
        keep(f"gap-{form}.nc", np.moveaxis(stored, 1, -1), "sample 8 of member 1")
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
        expect(f"unfinished-{form}.nc", X, x[:50], WarningAction="Ignore")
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
    root.createVariable("x", ">f8", ("record", "k"), endian="big")[::2] = x[::2]
    root.close()
    keep("big-endian-gap.nc", np.where(np.arange(COUNT)[:, None] % 2, np.nan, x)[:-1].T, "sample 2,", SampleInterval=STEP)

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

    # JLD2 gives a stored type an attribute of that same type.
    with h5py.File("julia.jld2", "w", libver="latest", userblock_size=512) as root:
        root["t"], root["x"], root["kind"] = time, x, np.dtype([("name", "S16"), ("size", "i8")])
        root["kind"].attrs.create("julia_type", np.array((b"Core.DataType", 0), root["kind"].dtype), dtype=root["kind"])
        root["soft"], root["z"], root["loop"] = h5py.SoftLink("/x"), root["x"], root
    expect("julia.jld2", X, x)
    expect("julia.jld2", [name.replace("x", "soft") for name in X], x, Variable="soft")

    with h5py.File("matlab.mat", "w", userblock_size=512) as root:
        root["t"], root["x"], root["y"], root["v"] = time[:, None], x.T, y[0], x[None, :, 0]
        for array in root.values():
            array.attrs["MATLAB_class"] = np.bytes_("double")
    expect("matlab.mat", ["v"] + X, x[:, [0, 0, 1, 2]], Variable=["v", "x"])


numpy_files()
pandas_files()
xarray_files()
netcdf4_files()
h5py_files()
with open("cases.json", "w") as listing:
    json.dump(cases, listing)
