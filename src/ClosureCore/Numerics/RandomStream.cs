using System.Runtime.CompilerServices;

namespace ClosureCore.Numerics;

/// <summary>
/// SplitMix64 numbers. A stream is named by a path of keys (seed, purpose, member, step), so any part of a run
/// draws the same numbers whatever ran before it and on whichever thread.
/// </summary>
internal struct RandomStream(ulong key)
{
    public const ulong Increment = 0x9E3779B97F4A7C15;
    public const ulong FirstFactor = 0xBF58476D1CE4E5B9;
    public const ulong SecondFactor = 0x94D049BB133111EB;
    private const int Layers = 256;

    // Marsaglia and Tsang's ziggurat: 256 layers of equal area, the lowest ending at TailStart.
    private const double TailStart = 3.6541528853610088;
    private const double LayerArea = 0.00492867323399;
    public static readonly double[] Edges = MakeEdges();
    private static readonly double[] Heights = Array.ConvertAll(Edges, Density);

    private ulong _state = key;

    /// <summary>Where the stream stands. A new one with this key goes on from here.</summary>
    public readonly ulong Key => _state;

    public static RandomStream For(long seed, string purpose) =>
        purpose.Aggregate(new RandomStream(Mix((ulong)seed)), (stream, letter) => stream.Branch(letter));

    /// <summary>A seed for an independent run, short enough to type.</summary>
    public static long Derive(long seed, string purpose) => (long)(For(seed, purpose).NextBits() >> 33);

    /// <summary>Scrambles 64 bits.</summary>
    [MethodImpl(Lanes.Inline)]
    public static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * FirstFactor;
        bits = (bits ^ (bits >> 27)) * SecondFactor;
        return bits ^ (bits >> 31);
    }

    /// <summary>An independent stream that depends only on this one's position and on the index.</summary>
    public readonly RandomStream Branch(long index) => new(Mix(_state ^ Mix(((ulong)index + 1) * Increment)));

    [MethodImpl(Lanes.Inline)]
    public ulong NextBits() => Mix(_state += Increment);

    /// <summary>Uniform on (0, 1].</summary>
    [MethodImpl(Lanes.Inline)]
    public double NextUniform() => ((NextBits() >> 11) + 1) * (1.0 / (1UL << 53));

    [MethodImpl(Lanes.Inline)]
    public double NextNormal()
    {
        ulong bits = NextBits();
        int layer = (int)(bits & (Layers - 1));
        double x = ((long)bits >> 11) * (1.0 / (1L << 52)) * Edges[layer];
        if (Math.Abs(x) >= Edges[layer + 1])
        {
            // Only a copy is passed by reference, so the caller's stream can stay in a register.
            RandomStream copy = this;
            x = copy.BeyondTheCore(layer, x);
            _state = copy._state;
        }

        return x;
    }

    private static double Density(double x) => Math.Exp(-0.5 * x * x);

    private static double[] MakeEdges()
    {
        var edges = new double[Layers + 1];
        edges[0] = LayerArea / Density(TailStart);
        edges[1] = TailStart;
        for (int i = 2; i < Layers; i++)
        {
            edges[i] = Math.Sqrt(-2 * Math.Log((LayerArea / edges[i - 1]) + Density(edges[i - 1])));
        }

        return edges;
    }

    [MethodImpl(Lanes.Hot)]
    private double BeyondTheCore(int layer, double x)
    {
        if (layer > 0)
        {
            double low = Heights[layer],
                high = Heights[layer + 1],
                height = low + (NextUniform() * (high - low));

            // The density is high exp(−d), which nearly always 1 − d or 1 − d + d²/2 is close enough to bound.
            double d = 0.5 * ((x * x) - (Edges[layer + 1] * Edges[layer + 1])),
                above = height - (high * (1 - d));
            return above < 0 || (above < 0.5 * high * d * d && height < Density(x)) ? x : NextNormal();
        }

        while (true)
        {
            double excess = -Math.Log(NextUniform()) / TailStart;
            if (-2 * Math.Log(NextUniform()) > excess * excess)
            {
                return Math.CopySign(TailStart + excess, x);
            }
        }
    }
}
