using System.Numerics;
using ClosureCore.Systems;
using ClosureCore.Tipping;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>One steady state. A branch is a list of them.</summary>
internal static class SteadyStateCodec
{
    public static void Write(EntryWriter entry, SteadyState state)
    {
        entry.MadeBy(state);
        entry.Text("model", state.Model);
        entry.Provenance(state.Version, state.Warnings);
        entry.Flag("full_model", state.IsOfFullModel);
        entry.Whole("slow_count", state.SlowCount);
        entry.Flag("stable", state.Stable);
        entry.Choice("kind", state.Kind);
        entry.Text("parameter", state.Parameter);
        entry.Number("value", state.Value);
        entry.Whole("branch", state.Branch);
        entry.Whole("index", state.Index);
        entry.Flag("beyond_data", state.BeyondData);
        entry.Result("system", state.System);
        entry.Texts("variable", state.Names);
        entry.Numbers("state", state.State, "variable");
        entry.Rows(
            "eigenvalue",
            Array.ConvertAll(state.Eigenvalues, z => new[] { z.Real, z.Imaginary }),
            "mode",
            "part"
        );
    }

    public static SteadyState Read(EntryReader entry)
    {
        string[] names = entry.Texts("variable");
        entry.Check(entry.Has("parameter") == entry.Has("value"), "value", "and its parameter go together");
        return entry.WithOrigin(
            new SteadyState
            {
                Model = entry.Text("model"),
                Version = entry.Text("version"),
                Warnings = Array.AsReadOnly(entry.Texts("warnings")),
                IsOfFullModel = entry.Flag("full_model"),
                SlowCount = (int)entry.Whole("slow_count", 1, names.Length),
                Stable = entry.Flag("stable"),
                Kind = entry.Choice<SteadyStateKind>("kind"),
                Parameter = entry.Has("parameter") ? entry.Text("parameter") : null,
                Value = entry.NumberOrNull("value"),
                Branch = entry.Count("branch", 1),
                Index = entry.Count("index"),
                BeyondData = entry.Flag("beyond_data"),
                System = entry.ResultOrNull<TwoScaleSystem>("system"),
                Names = Array.AsReadOnly(names),
                State = entry.Numbers("state", names.Length),
                Eigenvalues = Array.ConvertAll(entry.Rows("eigenvalue", names.Length, 2), z => new Complex(z[0], z[1])),
            }
        );
    }
}
