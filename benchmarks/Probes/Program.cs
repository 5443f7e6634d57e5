using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using ClosureBenchmarks;
using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Numerics;

if (args is ["rates", var repeats])
{
    var rates = new Rates(int.Parse(repeats, CultureInfo.InvariantCulture));
    Console.WriteLine(JsonSerializer.Serialize(new { Products = rates.Products(), Kernels = rates.Kernels() }));
}
else if (args is ["chain", var name])
{
    // The first experiment lets the JIT finish. The second has a new system, and so pays for its pilot run.
    var settings = new ExperimentSettings { Closures = [new(ClosureKind.Auto)] };
    void Experiment() => ClosureExperiment.Run(SystemBuilder.BuiltIn(name), settings);
    Experiment();
    (double work, double chain) = WorkTrace.Measure(Experiment);
    Console.WriteLine(JsonSerializer.Serialize(new { Work = work, Chain = chain }));
}
else if (args is ["trajectory", var path])
{
    // A gigabyte of 80 independent red-noise series, as a NumPy file.
    const int Variables = 80,
        Samples = 1_562_500;
    using FileStream file = File.Create(path);
    string header =
        FormattableString
            .Invariant($"{{'descr': '<f8', 'fortran_order': False, 'shape': ({Samples}, {Variables}), }}")
            .PadRight(117) + "\n";
    file.Write([0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header)]);
    var random = RandomStream.For(1, "file");
    var state = new double[Variables];
    for (int sample = 0; sample < Samples; sample++)
    {
        for (int i = 0; i < Variables; i++)
        {
            state[i] = (0.9 * state[i]) + random.NextNormal();
        }

        file.Write(MemoryMarshal.AsBytes(state.AsSpan()));
    }
}
