using System.Runtime.InteropServices;
using ClosureCore.Foundation;
using ClosureCore.Import.Binary;
using ClosureCore.Import.Time;

namespace ClosureCore.Import;

/// <summary>A value that is missing: its place in the file, and the marker that stands for it, if one does.</summary>
internal sealed record Gap(int Member, long Row, int Column, double Marker);

/// <summary>The unbroken stretch of one member's samples, and what lies on either side.</summary>
internal sealed class Stretch(Clock? clock, long firstRow)
{
    public Clock? Clock => clock;

    /// <summary>In a long table, the member's first row, and the rows from one of its samples to the next.</summary>
    public long FirstRow => firstRow;

    public long Stride { get; set; } = 1;

    /// <summary>The member's samples so far, whole or not.</summary>
    public long Seen { get; set; }

    public long First { get; set; }

    public long Count { get; set; }

    public Gap? Before { get; set; }

    public Gap? After { get; set; }

    /// <summary>Present if gaps are to be filled.</summary>
    public GapFiller? Filler { get; init; }

    /// <summary>A time that came early, which only the last may do.</summary>
    public (long Row, double Time)? Early { get; set; }
}

/// <summary>One pass over a series, which checks every value and time, and finds the stretch of each member.</summary>
internal sealed class SeriesScan
{
    private readonly Series _series;
    private readonly ImportContext _context;
    private readonly int[] _variables;
    private readonly TimeReading? _time;
    private readonly int _label;
    private readonly long _skip,
        _wanted;
    private readonly double[][]? _markers;
    private readonly Dictionary<double, Stretch> _stretches = [];
    private long _held;

    /// <param name="series">The series.</param>
    /// <param name="variables">The chosen columns.</param>
    /// <param name="roles">The roles of the others.</param>
    /// <param name="skip">The samples to pass over in each member.</param>
    /// <param name="markers">The values that stand for gaps in each variable, if there are any.</param>
    /// <param name="context">The import.</param>
    public SeriesScan(
        Series series,
        int[] variables,
        ColumnRoles roles,
        long skip,
        double[][]? markers,
        ImportContext context
    )
    {
        (_series, _variables, _label, _skip, _markers, _context) = (
            series,
            variables,
            roles.Member,
            skip,
            markers,
            context
        );
        _time = context.Options.IgnoreTime ? null : roles.Time;
        _wanted = _time is { Pace.Sign: < 0 } ? long.MaxValue : context.Options.SampleCount ?? (int.MaxValue + 1L);
        int[] helpers = [.. _time?.Columns ?? [], .. _label < 0 ? [] : (int[])[_label]];
        Markers = new Markers(variables.Length);
        int members = series.Members(variables, helpers);
        ScratchFile? copy = _label < 0 ? null : new(context.Scratch, context.Path);
        if (copy is not null && members > 1)
        {
            throw context.Refuse(
                "AmbiguousDimension",
                $"Both a dimension and {series.Columns[_label].Label} name members. Choose with -MemberDimension."
            );
        }

        for (int member = 0; member < members; member++)
        {
            Stretch? only = copy is null ? StretchOf(member, 0) : null;
            series.Scan(variables, helpers, member, (row, values) =>
            {
                if (only is not null)
                {
                    return Add(only, member, row, values);
                }

                copy!.Write(MemoryMarshal.AsBytes(values[..variables.Length]));
                _ = Add(Labelled(values[^1], row), member, row, values);
                return true;
            });
        }

        Copy = copy?.Finish();
    }

    public Stretch[] Stretches => [.. _stretches.Values];

    public Markers Markers { get; }

    /// <summary>The variables of a long table as doubles, from which members can be read without parsing all rows for each.</summary>
    public InputFile? Copy { get; }

    public string Describe(Gap gap, string? date = null) =>
        $"{_series.Place(gap.Member, gap.Row)}, {_series.Columns[gap.Column].Label} "
        + (
            double.IsFinite(gap.Marker)
                ? Message.Of(
                    $"holds {gap.Marker:G7}, which is taken to mark a missing value (give -MissingValue @() if it is data)"
                )
                : _series.Explain(gap.Member, gap.Row, gap.Column)
        )
        + (date is null ? "" : $", in {date}");

    private Stretch StretchOf(double label, long row)
    {
        if (!_stretches.TryGetValue(label, out Stretch? stretch))
        {
            _context.CheckVariableCount(_stretches.Count + 1);
            _stretches[label] = stretch = new Stretch(_time is null ? null : new Clock(_time, _context), row)
            {
                Filler = _context.Options.FillGaps > 0 ? new(_variables.Length) : null,
            };
        }

        return stretch;
    }

    private Stretch Labelled(double label, long row)
    {
        Stretch stretch = StretchOf(label, row);
        stretch.Stride = stretch.Seen == 1 ? row - stretch.FirstRow : stretch.Stride;
        return double.IsFinite(label) && row == stretch.FirstRow + (stretch.Seen * stretch.Stride)
            ? stretch
            : throw _context.Refuse(
                "MembersDiffer",
                $"The members that {_series.Columns[_label].Label} names must follow one another or take turns, but the order breaks {_series.Place(0, row)}. Sort the rows by that column, or give -MemberDimension None if it is a variable."
            );
    }

    private bool IsGap(double value, int variable) =>
        !double.IsFinite(value) || (_markers is not null && _markers[variable].AsSpan().Contains((float)value));

    private int FirstGap(ReadOnlySpan<double> sample)
    {
        for (int i = 0; i < sample.Length; i++)
        {
            if (IsGap(sample[i], i))
            {
                return i;
            }
        }

        return -1;
    }

    private bool Add(Stretch stretch, int member, long row, ReadOnlySpan<double> values)
    {
        if (stretch.Seen++ < _skip || stretch.Count == _wanted)
        {
            return true;
        }

        ReadOnlySpan<double> sample = values[.._variables.Length];
        if (FirstGap(sample) is >= 0 and var gap)
        {
            stretch.Before ??= stretch.Count == 0 ? new(member, row, _variables[gap], sample[gap]) : null;
            stretch.After ??= stretch.Count > 0 ? new(member, row, _variables[gap], sample[gap]) : null;
            if (stretch.Count > 0 && stretch.Seen - stretch.First - stretch.Count <= _context.Options.FillGaps)
            {
                Hold(stretch.Filler!, row, values);
            }

            return true;
        }

        if (stretch.After is not null)
        {
            Bridge(stretch, member, sample);
            if (stretch.Count == _wanted)
            {
                // It is not taken, but the filled values rest on it.
                Markers.Add(sample);
            }
        }

        if (stretch.Count < _wanted && Take(stretch, member, row, values))
        {
            Markers.Add(sample);
            stretch.Filler?.Pass(sample);
        }

        return stretch.Count < _wanted;
    }

    private bool Take(Stretch stretch, int member, long row, ReadOnlySpan<double> values)
    {
        if (
            stretch.Clock is not null
            && !IsOnTime(stretch, member, row, values.Slice(_variables.Length, _time!.Columns.Length))
        )
        {
            return false;
        }

        stretch.First = stretch.Count++ == 0 ? stretch.Seen - 1 : stretch.First;
        return true;
    }

    private void Hold(GapFiller filler, long row, ReadOnlySpan<double> values)
    {
        if ((_held += values.Length) > GapFiller.MostValues)
        {
            throw _context.Refuse(
                "MissingValue",
                $"The samples with gaps hold over {GapFiller.MostValues} values, which is too many to fill. Take fewer with -Variable or -SampleCount."
            );
        }

        double[] held = values.ToArray();
        for (int i = 0; i < _variables.Length; i++)
        {
            held[i] = IsGap(held[i], i) ? double.NaN : held[i];
        }

        Markers.Add(held.AsSpan(0, _variables.Length));
        filler.Hold(row, held);
    }

    /// <summary>Fills the gap that a whole sample ends, or refuses it.</summary>
    private void Bridge(Stretch stretch, int member, ReadOnlySpan<double> sample)
    {
        long length = stretch.Seen - 1 - stretch.First - stretch.Count;
        if (length > _context.Options.FillGaps)
        {
            string remedy =
                length <= GapFiller.Longest ? Message.Of($"Interpolate it with -FillGaps {length}") : "Mend the data";
            throw _context.Refuse(
                "MissingValue",
                $"There is a gap: {Describe(stretch.After!, stretch.Clock?.DateOfNext())}. {remedy}, leave the variable out with -Variable, or take a part with -SampleCount {stretch.Count} or -SkipSamples {stretch.Seen - 1}."
            );
        }

        GapFiller filler = stretch.Filler!;
        (filler.First, stretch.After) = (filler.First ?? stretch.After, null);
        foreach ((long row, double[] values) in filler.Close(sample))
        {
            if (stretch.Count < _wanted && Take(stretch, member, row, values))
            {
                filler.Keep(stretch.First + stretch.Count - 1, values);
            }
        }
    }

    private bool IsOnTime(Stretch stretch, int member, long row, ReadOnlySpan<double> parts)
    {
        double time = _time!.Rule(parts);
        if (!double.IsFinite(time))
        {
            int empty = Array.FindIndex(parts.ToArray(), part => !double.IsFinite(part));
            throw _context.Refuse(
                "MissingValue",
                $"A time is missing: {(empty < 0 ? $"{_series.Place(member, row)}, {_time.Label} is not a date" : Describe(new(member, row, _time.Columns[empty], double.NaN)))}. Mend the cell, stop before the row with -SampleCount, or give -IgnoreTime with -SampleInterval if the row is a sample."
            );
        }

        if (stretch.Early is null && stretch.Clock!.TryAdd(time))
        {
            return true;
        }

        if (stretch.Early is null && stretch.Clock!.IsEarly(time))
        {
            stretch.Early = (row, time);
            return false;
        }

        (row, time) = stretch.Early ?? (row, time);
        throw _context.Refuse(
            "UnevenTimes",
            $"Samples must be evenly spaced, but {_series.Place(member, row)}, {stretch.Clock!.Fault(time)}. Take a part with -SampleCount or -SkipSamples, or give -MemberDimension the column that tells runs apart. If the samples are even, give -IgnoreTime with -SampleInterval; if this is not the time, give -TimeColumn another column or None."
        );
    }
}
