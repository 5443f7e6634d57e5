using ClosureCore.Foundation;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Systems;

namespace ClosureCore.Dynamics;

/// <summary>One ensemble forecast from the end of a record, with its phase and its memory.</summary>
internal static class Outlook
{
    // Two years of months.
    private const int DefaultSamples = 24;

    // The past that is kept to be drawn, in lengths of the forecast.
    private const int ShownPast = 2;

    public static ModelRun Run(
        DynamicalModel model,
        Trajectory record,
        double? lead,
        RunSettings settings,
        WorkMonitor monitor,
        Trajectory? forcing = null
    )
    {
        settings.Validate();
        Require.Positive(lead, "Lead");
        string? fault =
            model is not IReducedModel
                ? "Only a reduced model can start from a record. Give the full model a whole state."
            : lead is not null && settings.Duration is not null
                ? "-Lead is the time of each member, and -Duration their total. Give one of them."
            : lead < (settings.SampleInterval ?? record.SampleInterval) * (1 - 1e-9)
                ? Message.Of(
                    $"A lead of {lead} is shorter than one sample of {settings.SampleInterval ?? record.SampleInterval}. Give it in the record's unit of time."
                )
            : settings.SpinUp > 0 || settings.InitialState is not null
                ? "A forecast begins at the end of its record. Leave out -SpinUp and other states."
            : settings.Members % record.Members > 0
                ? Message.Of(
                    $"{record.Name} has {record.Members} members. Give a multiple of that as -Members, or choose one with Select-Trajectory -Member."
                )
            : null;
        if (fault is not null)
        {
            throw Failure.Argument("InvalidSetting", $"{fault}");
        }

        List<string> warnings = [];
        (model, record) = Driving.Ahead(model, record, forcing, warnings, monitor);
        ModelRun data = Simulator.StandIn(model, record, monitor, isPast: true);
        warnings.AddRange(data.Warnings);
        Trajectory past = model.Dynamics.HasClock ? data.Slow : RecordClock.Started(data.Slow, []);
        bool isRandom = model.Dynamics.NoiseTimes is not [];
        int members = settings.Members ?? (past.Members == 1 && isRandom ? Schedule.DefaultMembers : past.Members),
            each = members / past.Members,
            last = past.SampleCount - 1;
        double every = settings.SampleInterval ?? past.SampleInterval;

        // A forced forecast goes on to the end of its forcing.
        double now = past.TimeOf(last),
            samples = model.ForcingOf() is { } known
                ? Math.Max(1, Math.Floor(((known.Last - now) / every) + 1e-6))
                : DefaultSamples;
        settings = settings with
        {
            Members = members,
            SampleInterval = every,
            Duration = settings.Duration ?? Round.Clean(members * (lead ?? (samples * every))),
            Span = (now, samples * every),
            InitialState = [.. Enumerable.Range(0, members).Select(member => past.GetState(last, member / each))],
        };
        RequireRoom(
            settings.Duration!.Value / members / every * past.VariableCount,
            members,
            lead is null ? "-Duration" : "-Lead"
        );
        warnings.AddRange(settings.InitialState.SelectMany(((IReducedModel)model).InspectStart).Take(1));
        Schedule schedule = model.Plan(settings, [], monitor);
        HiddenHistory? history = HiddenHistory.For(
            model,
            past,
            SchemeChoice.ExplicitStep(model.Dynamics, schedule),
            last,
            warnings,
            monitor
        );
        if (history is { Length: > 0 })
        {
            model.ForcingOf()?.RequireCover(past, last - history.Length);
        }

        IEnumerable<double[]> Hidden(int member) =>
            history?.At((member, last), each, RandomStream.For(schedule.Seed, "outlook").Branch(member))
            ?? Enumerable.Repeat<double[]>([], each);
        double[][] starts =
        [
            .. Enumerable
                .Range(0, past.Members)
                .SelectMany(Hidden)
                .Zip(settings.InitialState, (hidden, slow) => (double[])[.. slow, .. hidden]),
        ];
        if (!isRandom && each > 1)
        {
            warnings.Add(
                $"{model.Name} has no noise, so members from one state are copies of one path. Leave out -Members."
            );
        }

        ModelRun run = Simulator.After(
            model,
            settings with
            {
                InitialState = Array.ConvertAll(starts, start => start[..model.Dynamics.Count]),
            },
            past,
            starts,
            monitor
        );
        int shown = (int)
            Math.Clamp(ShownPast * run.Slow.SampleCount * every / past.SampleInterval, 1, past.SampleCount);
        return new ModelRun(
            model,
            run.Settings,
            run.Slow,
            null,
            run.SlowMoments,
            null,
            run.End,
            [.. warnings, .. run.Warnings]
        )
        {
            Past = new TrajectoryPart { Skip = past.SampleCount - shown }
                .Of(past)
                .InMemory(),
        };
    }

    /// <summary>Refuses a forecast that cannot be held, in the terms in which it was asked for.</summary>
    private static void RequireRoom(double valuesOfMember, int members, string length)
    {
        string remedy = $"Lower {length}, or raise -SampleInterval.";
        Require.Memory(sizeof(double) * valuesOfMember * members, "This forecast", remedy);
        if (valuesOfMember > Array.MaxLength)
        {
            throw Failure.Limit("TooLargeForMemory", $"One member can hold at most {Array.MaxLength} values. {remedy}");
        }
    }
}
