namespace ClosureCore.Import;

/// <summary>What the cells of a column hold. Each is read as a number: seconds, a month, or a code for each word.</summary>
internal enum ColumnKind
{
    Number,
    Date,
    TimeOfDay,
    Month,
    Words,

    /// <summary>The name of the calendar of the table's dates, in every row.</summary>
    Calendar,
    Empty,
}

/// <summary>A column of a table, or an element of an array as time goes on.</summary>
/// <param name="Name">Its name in the file, which may be empty.</param>
/// <param name="Label">What messages call it.</param>
internal sealed record Column(string Name, string Label)
{
    public ColumnKind Kind { get; init; }

    public string Units { get; init; } = "";

    public string Calendar { get; init; } = "";

    /// <summary>What the file says of it in words.</summary>
    public string Description { get; init; } = "";

    /// <summary>Whether it is one of several in an array, which can only be a variable.</summary>
    public bool IsElement { get; init; }

    /// <summary>Whether it describes others, and so is a variable only if it is asked for.</summary>
    public bool IsAuxiliary { get; init; }

    /// <summary>Whether it holds dates in a unit that a library chose, and not the user.</summary>
    public bool IsInTicks { get; init; }

    /// <summary>Why its dates cannot be relied on.</summary>
    public string? Doubt { get; init; }

    /// <summary>Its name without the groups that hold it.</summary>
    public string Leaf => Name[(Name.LastIndexOf('/') + 1)..];
}

/// <summary>Takes the values of one row, and tells whether to go on.</summary>
internal delegate bool RowVisitor(long row, ReadOnlySpan<double> values);

/// <summary>
/// A file's contents as every format presents them: named columns with attributes, and rows in which a gap is NaN.
/// <see cref="SeriesImport"/> makes a trajectory of them.
/// </summary>
internal abstract class Series
{
    public abstract IReadOnlyList<Column> Columns { get; }

    /// <summary>Whether only the columns' names and values can tell which is the time.</summary>
    public abstract bool IsTable { get; }

    /// <summary>The column that the format marks as the time, or as a count of steps.</summary>
    public virtual (int Column, bool IsCount)? Coordinate => null;

    /// <summary>The first values of a column in the first member.</summary>
    public abstract double[] Leading(int column);

    /// <summary>The number of members. Columns that do not fit together are refused.</summary>
    public virtual int Members(int[] variables, int[] helpers) => 1;

    /// <summary>Visits the rows of a member in turn. Variables must be numbers, and helpers follow them.</summary>
    public abstract void Scan(int[] variables, int[] helpers, int member, RowVisitor visit);

    /// <summary>Reads rows that have been scanned, from any later opening of the file.</summary>
    public abstract SampleReader Reader(int[] variables);

    /// <summary>Where a row is, as in "on line 5".</summary>
    public abstract string Place(int member, long row);

    /// <summary>Why a value is a gap, as in "is empty".</summary>
    public abstract string Explain(int member, long row, int column);

    /// <summary>Tells what could hide a gap where no clock shows them.</summary>
    public virtual void WarnWithoutClock() { }
}
