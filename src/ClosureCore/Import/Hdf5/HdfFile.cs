using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Import.Arrays;

namespace ClosureCore.Import.Hdf5;

/// <summary>The arrays of numbers in an HDF5 file, as NetCDF-4, MATLAB, JLD2, pandas or anyone else wrote them.</summary>
internal sealed partial class HdfFile(HdfSpace space, InputFile file, ImportContext context)
{
    private const int DeepestGroup = 16,
        MostObjects = 100_000;
    private const string BareDimension = "This is a netCDF dimension but not a netCDF variable",
        RenamedPrefix = "_nc4_non_coord_";

    private readonly GlobalHeaps _heaps = new(space);
    private readonly Dictionary<long, string> _paths = new() { [space.Root] = "" };
    private readonly List<HdfDataset> _datasets = [];
    private readonly List<(string Path, string Target)> _links = [];
    private readonly List<(string Path, HdfAttributes Attributes)> _frames = [];
    private int _objects;

    public StoredArray[] Arrays()
    {
        Collect(new HdfObject(space, space.Root), "", 0);
        StoredArray[] arrays =
        [
            .. _datasets
                .Where(dataset => !_frames.Exists(frame => IsUnder(dataset.Path, frame.Path)))
                .SelectMany(Describe),
            .. _frames.SelectMany(frame =>
                new PandasFrame(
                    frame.Path,
                    frame.Attributes,
                    name => Dataset($"{frame.Path}/{name}"),
                    file,
                    context
                ).Columns(_frames.Count > 1 ? $"{frame.Path}/" : "")
            ),
        ];

        // An array counts once, but may be asked for by any of its names.
        Count((double)_links.Count * arrays.Length / 1000);
        return
        [
            .. arrays,
            .. (
                from link in _links
                from array in arrays
                where IsUnder(array.Name, link.Target)
                select array with
                {
                    Name = link.Path + array.Name[link.Target.Length..],
                    IsAlias = true,
                }
            ).Take(MostObjects),
        ];
    }

    private static bool IsUnder(string path, string group) =>
        path.StartsWith(group, StringComparison.Ordinal) && (path.Length == group.Length || path[group.Length] == '/');

    /// <summary>Links are stored in the order of their hashes. By name, with x2 before x10, is one that a user can foresee.</summary>
    private static string NaturalKey(HdfLink link) =>
        Digits().Replace(link.Name, digits => digits.Value.PadLeft(20, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    private (HdfDataset, HdfAttributes)? Dataset(string path) =>
        _datasets.Find(dataset => dataset.Path == path) is { } found
            ? (found, new HdfAttributes(found.Header, _heaps))
            : null;

    private void Count(double objects, int depth = 0)
    {
        if (objects > MostObjects || depth > DeepestGroup)
        {
            throw Failure.Limit(
                "TooManyObjects",
                $"'{context.Path}' has more than {MostObjects} objects, or groups more than {DeepestGroup} deep. Copy the arrays you need to a new file."
            );
        }
    }

    private void Collect(HdfObject group, string prefix, int depth)
    {
        foreach (HdfLink link in group.Links().Take(MostObjects + 1).OrderBy(NaturalKey, StringComparer.Ordinal))
        {
            Count(++_objects, depth);
            string path = prefix + link.Name;

            // MATLAB keeps the parts of its cells under #refs#, and JLD2 its types under _types.
            if (link.Name.StartsWith('#') || path == "_types")
            {
                continue;
            }

            if (link.Target is { } target)
            {
                _links.Add((path, target.StartsWith('/') ? target[1..] : prefix + target));
            }
            else if (link.Address == HdfSpace.Undefined)
            {
                context.Warn($"'{path}' is a link to another file, and is left out. Import that file to read it.");
            }
            else if (!_paths.TryAdd(link.Address, path))
            {
                _links.Add((path, _paths[link.Address]));
            }
            else if (new HdfObject(space, link.Address) is var child && child.Find(HdfMessage.Layout) is not null)
            {
                _datasets.Add(new HdfDataset(path, child, file, context));
            }
            else if (child.Find(HdfMessage.Datatype) is null)
            {
                var attributes = new HdfAttributes(child, _heaps);
                if (attributes["MATLAB_sparse"] is not null)
                {
                    SparseMatrices.Warn(path, context);
                    continue;
                }

                _frames.AddRange(attributes.Text("pandas_type") is "" ? [] : [(path, attributes)]);
                Collect(child, $"{path}/", depth + 1);
            }
        }
    }

    private IEnumerable<StoredArray> Describe(HdfDataset dataset)
    {
        if (
            dataset.Shape is []
            || dataset.Type.Class is not (HdfClass.Integer or HdfClass.Float or HdfClass.Compound or HdfClass.Array)
        )
        {
            return [];
        }

        var attributes = new HdfAttributes(dataset.Header, _heaps);
        string matlab = attributes.Text("MATLAB_class");
        if (
            attributes.Text("NAME").StartsWith(BareDimension, StringComparison.Ordinal)
            || attributes["MATLAB_empty"] is not null
            || !MatFile.IsNumeric(matlab)
        )
        {
            return [];
        }

        long?[] scales = attributes.Scales();
        bool isScale = attributes.Text("CLASS") == "DIMENSION_SCALE";
        ArrayAxis[] axes =
        [
            .. dataset.Shape.Select(
                (length, axis) =>
                    new ArrayAxis(
                        isScale && axis == 0
                            ? dataset.Path
                            : _paths.GetValueOrDefault(scales.ElementAtOrDefault(axis) ?? space.Root, ""),
                        length,
                        dataset.Limits[axis] == HdfSpace.Undefined
                    )
            ),
        ];
        Dictionary<string, ArrayAttribute> used = StoredArray
            .UsedAttributes.Select(name => (name, Value: attributes[name]))
            .Where(entry => entry.Value is not null)
            .ToDictionary(entry => entry.name, entry => entry.Value!);
        StoredArray[] parts =
        [
            .. dataset.Arrays(dataset.Path.Replace(RenamedPrefix, "", StringComparison.Ordinal), axes),
        ];
        Count(_objects += parts.Length / 16);

        // Each part of a complex number or a record is a variable, but the units and the packing describe none of them.
        return parts
            .Select(array =>
                dataset.Type.Class == HdfClass.Compound
                    ? array
                    : array with
                    {
                        Attributes = used,
                        DefaultFill = dataset.FillValue,
                    }
            )
            .Select(array => matlab is "" ? array : MatFile.Squeezed(array));
    }
}
