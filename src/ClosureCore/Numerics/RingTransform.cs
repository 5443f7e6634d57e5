using System.Runtime.CompilerServices;

namespace ClosureCore.Numerics;

/// <summary>
/// Fourier transforms around every orbit of a matrix whose rows are series of samples, many samples at a time.
/// The first half of a row is read as real parts and the second half as imaginary parts, so that one complex
/// transform serves two real samples.
/// </summary>
internal sealed unsafe class RingTransform
{
    private readonly Orbits _orbits;
    private readonly int _size;
    private readonly int[] _radices;
    private readonly int[] _sources;
    private readonly double[] _twiddles;
    private readonly double* _scratch;

    public RingTransform(Orbits orbits, int rowLength, Arena arena)
    {
        _orbits = orbits;
        _size = orbits.Order;
        _scratch = arena.Take(4L * _size * Lanes.Widest);
        Spectra = MatrixView.Padded(arena, 2 * orbits.Count, rowLength / 2);

        // Stockham passes as tables: each output is a short weighted sum of inputs, so one loop serves every radix.
        List<int> radices = [],
            sources = [];
        var twiddles = new List<double>();
        for (int done = 1; done < _size; done *= radices[^1])
        {
            int left = _size / done,
                radix = left % 4 == 0 ? 4 : Enumerable.Range(2, left).First(factor => left % factor == 0),
                rest = left / radix;
            radices.Add(radix);
            for (int output = 0; output < _size; output++)
            {
                (int wavenumber, int series) = Math.DivRem(output, rest);
                sources.Add((wavenumber % done * left) + series);
                for (int term = 1; term < radix; term++)
                {
                    (double sine, double cosine) = double.SinCosPi(
                        -2.0 * ((long)wavenumber * term % (done * radix)) / (done * radix)
                    );
                    twiddles.AddRange([cosine, sine]);
                }
            }
        }

        (_radices, _sources, _twiddles) = ([.. radices], [.. sources], [.. twiddles]);
    }

    /// <summary>The transforms, in rows ordered <c>[wavenumber][orbit][real, imaginary]</c>.</summary>
    public MatrixView Spectra { get; }

    /// <summary>The rows of <see cref="Spectra"/> for one wavenumber.</summary>
    public MatrixView this[int wavenumber] =>
        Spectra.Slice(wavenumber * 2 * _orbits.Members.Length, 2 * _orbits.Members.Length);

    public void Forward(MatrixView rows) => Dispatch(rows, inverse: false);

    /// <summary>Turns <see cref="Spectra"/> back into rows.</summary>
    public void Inverse(MatrixView rows) => Dispatch(rows, inverse: true);

    private void Dispatch(MatrixView rows, bool inverse)
    {
        for (int orbit = 0; orbit < _orbits.Members.Length; orbit++)
        {
            switch (Lanes.Width)
            {
                case 8:
                    Run<Lanes512>(rows, orbit, inverse);
                    break;
                case 4:
                    Run<Lanes256>(rows, orbit, inverse);
                    break;
                default:
                    Run<Lanes128>(rows, orbit, inverse);
                    break;
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Run<T>(MatrixView rows, int orbit, bool inverse)
        where T : unmanaged, ILanes<T>
    {
        int[] ring = _orbits.Members[orbit];
        nint half = Spectra.Columns,
            imaginary = Spectra.Stride,
            wavenumberStride = 2 * _orbits.Members.Length * imaginary;
        T scale = T.Of(1.0 / _size);
        for (nint column = 0; column < half; column += T.Count)
        {
            // The inverse is the forward transform with real and imaginary parts exchanged on the way in and out.
            T* work = (T*)_scratch;
            double* spectrum = Spectra[2 * orbit] + column;
            for (int i = 0; i < _size; i++)
            {
                double* from = inverse ? spectrum + (i * wavenumberStride) + imaginary : rows[ring[i]] + column;
                (work[2 * i], work[(2 * i) + 1]) = (*(T*)from, *(T*)(from + (inverse ? -imaginary : half)));
            }

            work = Passes(work, work + (2 * _size));
            for (int i = 0; i < _size; i++)
            {
                if (inverse)
                {
                    double* to = rows[ring[i]] + column;
                    (*(T*)(to + half), *(T*)to) = (scale * work[2 * i], scale * work[(2 * i) + 1]);
                }
                else
                {
                    double* to = spectrum + (i * wavenumberStride);
                    (*(T*)to, *(T*)(to + imaginary)) = (work[2 * i], work[(2 * i) + 1]);
                }
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private T* Passes<T>(T* from, T* to)
        where T : unmanaged, ILanes<T>
    {
        fixed (int* sources = _sources)
        fixed (double* twiddles = _twiddles)
        {
            int* source = sources;
            double* twiddle = twiddles;
            int rest = _size;
            foreach (int radix in _radices)
            {
                rest /= radix;
                for (T* output = to, end = to + (2 * _size); output < end; output += 2)
                {
                    T* input = from + (2 * *source++);
                    T real = input[0],
                        imaginary = input[1],
                        lost = default,
                        gained = default;
                    for (int term = 1; term < radix; term++, twiddle += 2)
                    {
                        input += 2 * rest;
                        T cosine = T.Of(twiddle[0]),
                            sine = T.Of(twiddle[1]),
                            a = input[0],
                            b = input[1];
                        (real, imaginary) = (T.MultiplyAdd(cosine, a, real), T.MultiplyAdd(cosine, b, imaginary));
                        (lost, gained) = (T.MultiplyAdd(sine, b, lost), T.MultiplyAdd(sine, a, gained));
                    }

                    (output[0], output[1]) = (real - lost, imaginary + gained);
                }

                T* spent = from;
                from = to;
                to = spent;
            }
        }

        return from;
    }
}
