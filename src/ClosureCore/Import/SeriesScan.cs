using ClosureCore.Foundation;
using ClosureCore.Import.Time;

namespace ClosureCore.Import;

/// <summary>A value that is missing: its place in the file, and the marker that stands for it, if one does.</summary>
internal sealed record Gap(int Member, long Row, int Column, double Marker);

/// <summary>The unbroken stretch of one member's samples, and what lies on either side.</summary>
internal sealed class Stretch(Clock? clock)
{
    public Clock? Clock => clock;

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
    private readonly bool _isOrdered;
    private readonly long _skip,
        _wanted;
    private readonly double[][]? _markers;
    private readonly List<Stretch> _stretches = [];
    private long _held;

    /// <param name="series">The series.</param>
    /// <param name="variables">The chosen columns.</param>
    /// <param name="time">How its times are read, if they are.</param>
    /// <param name="rows">Its rows in order, unless they are taken as they come.</param>
    /// <param name="skip">The samples to pass over in each member.</param>
    /// <param name="markers">The values that stand for gaps in each variable, if there are any.</param>
    /// <param name="context">The import.</param>
    public SeriesScan(
        Series series,
        int[] variables,
        TimeReading? time,
        OrderedRows? rows,
        long skip,
        double[][]? markers,
        ImportContext context
    )
    {
        (_series, _variables, _time, _skip, _markers, _context) = (series, variables, time, skip, markers, context);
        (_isOrdered, _wanted) = (rows is not null, context.Options.SampleCount ?? (int.MaxValue + 1L));
        Markers = new Markers(variables.Length);
        int[] helpers = time?.Columns ?? [];
        int members = rows?.Members ?? series.Members(variables, helpers);
        context.CheckVariableCount(members);
        for (int member = 0; member < members && !GoesBack; member++)
        {
            var stretch = new Stretch(time is null ? null : new Clock(time, context))
            {
                Filler = context.Options.FillGaps > 0 ? new(variables.Length) : null,
            };
            _stretches.Add(stretch);
            int source = rows?.SourceOf(member) ?? member;
            bool Visit(long row, ReadOnlySpan<double> values) => Add(stretch, source, row, values) && !GoesBack;
            if (rows is null)
            {
                series.Scan(variables, helpers, member, Visit);
            }
            else
            {
                rows.Scan(member, Visit);
            }
        }
    }

    public Stretch[] Stretches => [.. _stretches];

    public Markers Markers { get; }

    /// <summary>Whether the scan stopped at a time that went back, so that the rows must first be put in order.</summary>
    public bool GoesBack { get; private set; }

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

        if (!_isOrdered && stretch.Early is null && stretch.Clock!.GoesBack(time))
        {
            GoesBack = true;
            return false;
        }

        if (stretch.Early is null && stretch.Clock!.IsEarly(time))
        {
            stretch.Early = (row, time);
            return false;
        }

        (row, time) = stretch.Early ?? (row, time);
        throw _context.Refuse(
            "UnevenTimes",
            $"Samples must be evenly spaced, but {_series.Place(member, row)}, {stretch.Clock!.Fault(time)}. Take the older part with -SampleCount {stretch.Count} or the rest with -SkipSamples {stretch.First + stretch.Count}, or give -MemberDimension the column that tells runs apart. If the samples are even, give -IgnoreTime with -SampleInterval; if this is not the time, give -TimeColumn another column or None."
        );
    }
}
