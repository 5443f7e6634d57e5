using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

/// <summary>
/// Whole Runge-Kutta steps of a small plan as one loop, with the state in registers. Each stage must wait for the one
/// before it, so a second batch can be advanced in the gaps.
/// </summary>
internal sealed unsafe class SmallKernel
{
    /// <summary>Steps times sources in one call. Their noise then fits the first-level cache.</summary>
    public const int MostDraws = LaneDraws<Lanes128>.MostDraws;

    // In one step of one batch. With twice as many, the JIT still tracks every value; and a larger plan has work enough
    // to hide its calls.
    private const int MostOperations = 400;

    private const short States = 1,
        Held = 3,
        Path = 5,
        Work = 6,
        Steps = 7;

    private readonly KernelPlan _plan;
    private readonly VectorCode _code;
    private readonly ILGenerator _il;
    private readonly int _sources;
    private readonly bool _isSingle;
    private readonly Loop _loop;
    private readonly Gap[] _gaps;

    // The slots of the working memory: first the early stages of each copy, and then each constant, or each factor on
    // a part of the step. Read from there, they fold into their instructions and leave the registers to the state.
    private readonly int _stageSlots;
    private readonly List<(double Value, double? Parts)> _constants = [];

    // The operation that fills each slot of scratch, those that no step changes, and the latest result of each.
    private readonly Dictionary<int, (Bundle Row, int Place)> _scratch;
    private readonly HashSet<(Bundle Row, int Place)> _steady = [];
    private readonly Dictionary<(int Copy, Bundle Row, int Place), LocalBuilder> _values = [];

    /// <param name="plan">The right-hand side.</param>
    /// <param name="dynamics">Says what its inputs are.</param>
    /// <param name="copies">The vectors of members to advance: 1 or 2.</param>
    /// <param name="single">Whether they hold numbers of single precision.</param>
    public SmallKernel(KernelPlan plan, VectorField dynamics, int copies, bool single)
    {
        var method = new DynamicMethod(
            "SmallKernel",
            null,
            [typeof(object), .. Enumerable.Repeat(typeof(double*), 6), typeof(int)],
            typeof(SmallKernel),
            skipVisibility: true
        )
        {
            InitLocals = false,
        };
        (_plan, _sources, _il) = (plan, dynamics.NoiseTimes.Length, method.GetILGenerator());
        (_stageSlots, _isSingle, _gaps) = (2 * copies * plan.OutputCount, single, dynamics.Domain.Held);
        _scratch = Operations
            .Where(at => at.Operation.Code == Instruction.StoreScratch)
            .ToDictionary(at => at.Row.Slots[at.Place], at => (at.Row, at.Place));
        _code = new VectorCode(_il, Lanes.Width, single);
        EmitLoop(copies, HasHalves(dynamics));
        _loop = method.CreateDelegate<Loop>(this);
    }

    private delegate void Loop(
        double* state,
        double* otherState,
        double* held,
        double* otherHeld,
        double* path,
        double* work,
        int steps
    );

    /// <summary>The length of the noise of one stage. Those of the first, middle and last follow each other, for each copy.</summary>
    public static int PathLength => MostDraws * Lanes.Width;

    private IEnumerable<(Bundle Row, int Place, Operation Operation)> Operations =>
        from rows in _plan.Loops
        from row in rows
        from entry in row.Operations.Index()
        select (row, entry.Index, entry.Item);

    public static bool Fits(KernelPlan plan, VectorField dynamics) =>
        (HasHalves(dynamics) ? 8L : 4L) * plan.Work <= MostOperations;

    /// <summary>Working memory for one thread and one length of step.</summary>
    public double* TakeWork(Arena arena, double step)
    {
        double* work = arena.Take((long)(_stageSlots + _constants.Count) * Lanes.Width);
        foreach ((int place, (double value, double? parts)) in _constants.Index())
        {
            double number = parts is null ? value : value * (step / parts.Value);
            new Span<double>(work + ((_stageSlots + place) * Lanes.Width), Lanes.Width).Fill(
                _isSingle ? Singles.Pair(number) : number
            );
        }

        return work;
    }

    [MethodImpl(Lanes.Inline)]
    public void Run(
        double* state,
        double* otherState,
        double* held,
        double* otherHeld,
        double* path,
        double* work,
        int steps
    ) => _loop(state, otherState, held, otherHeld, path, work, steps);

    private static bool HasHalves(VectorField dynamics) => dynamics is { NoiseTimes: not [], IsNoiseAdditive: false };

    private void EmitLoop(int copies, bool halves)
    {
        int count = _plan.OutputCount,
            cuts = halves ? 2 : 1;
        LocalBuilder[][] u = new LocalBuilder[copies][];
        for (int copy = 0; copy < copies; copy++)
        {
            u[copy] = [.. Enumerable.Range(0, count).Select(i => Keep(() => Load(States + copy, i)))];
            EmitSteady(copy);
        }

        int Slot(int stage, int copy, int i) => (((stage * copies) + copy) * count) + i;
        LocalBuilder[][] Next(
            LocalBuilder[][] at,
            int noise,
            int parts,
            Action<int, int> start,
            Action<int, int, LocalBuilder> store
        ) =>
            [
                .. at.Select(
                    (state, copy) =>
                        EmitStage(
                            new Stage(state, copy, noise),
                            cuts * parts,
                            i => start(copy, i),
                            (i, value) => store(copy, i, value)
                        )
                ),
            ];
        void Start(int copy, int i) => Load(States + copy, i);
        Label top = _il.DefineLabel();
        _il.MarkLabel(top);
        foreach ((int first, int middle, int last) in halves ? [(0, 0, 0), (2, 2, 2)] : ((int, int, int)[])[(0, 1, 2)])
        {
            LocalBuilder[][] s1 = Next(u, first, 2, Start, (copy, i, value) => Store(Work, Slot(0, copy, i), value)),
                s2 = Next(s1, middle, 2, Start, (copy, i, value) => Store(Work, Slot(1, copy, i), value)),
                s3 = Next(s2, middle, 1, Start, (_, _, _) => { });
            void Finish(int copy, int i) =>
                _code.BeginFinish(
                    value => PushConstant(value),
                    () => Start(copy, i),
                    () => Load(Work, Slot(0, copy, i)),
                    () => Load(Work, Slot(1, copy, i)),
                    () => Push(s3[copy][i])
                );
            _ = Next(s3, last, 6, Finish, (copy, i, value) =>
            {
                Store(States + copy, i, value);
                Push(value);
                _il.Emit(OpCodes.Stloc, u[copy][i]);
            });
        }

        Address(Path, _sources);
        _il.Emit(OpCodes.Starg, Path);
        _il.Emit(OpCodes.Ldarg, Steps);
        _il.Emit(OpCodes.Ldc_I4_1);
        _il.Emit(OpCodes.Sub);
        _il.Emit(OpCodes.Dup);
        _il.Emit(OpCodes.Starg, Steps);
        _il.Emit(OpCodes.Brtrue, top);
        _il.Emit(OpCodes.Ret);
    }

    /// <summary>Emits what reads only constants and held values, such as sin x in a frozen run.</summary>
    private void EmitSteady(int copy)
    {
        foreach ((Bundle row, int place, Operation operation) in Operations)
        {
            bool isSteady = operation.Code switch
            {
                Instruction.LoadState or Instruction.StoreOutput => false,
                Instruction.LoadInput => row.Slots[place] >= _sources,
                Instruction.LoadScratch => _steady.Contains(_scratch[row.Slots[place]]),
                _ => ((int[])[operation.A, operation.B, operation.C]).All(operand =>
                    operand < 0 || _steady.Contains((row, operand))
                ),
            };
            if (isSteady)
            {
                _steady.Add((row, place));
                Compute(new Stage([], copy, 0), row, place);
            }
        }
    }

    /// <summary>Emits <c>start + f(state) h/parts</c>.</summary>
    private LocalBuilder[] EmitStage(Stage stage, int parts, Action<int> start, Action<int, LocalBuilder> store)
    {
        var next = new LocalBuilder[stage.State.Length];
        foreach ((Bundle row, int place, Operation operation) in Operations)
        {
            if (operation.Code == Instruction.StoreOutput)
            {
                int variable = row.Slots[place];
                next[variable] = Keep(() =>
                {
                    PushOperand(stage, row, operation.A);
                    PushConstant(row.Constants[place], parts);
                    start(variable);
                    _code.Apply(Instruction.MultiplyAdd);
                });
                next[variable] = _gaps.Where(gap => gap.Variable == variable).Aggregate(next[variable], Projected);
                store(variable, next[variable]);
            }
            else if (!_steady.Contains((row, place)))
            {
                Compute(stage, row, place);
            }
        }

        return next;
    }

    /// <summary>A value moved out of a half-line, as <see cref="DomainGuard"/> moves it.</summary>
    private LocalBuilder Projected(LocalBuilder value, Gap gap) =>
        Keep(() =>
        {
            (double least, double most) = gap.Widened(_isSingle);
            PushConstant(double.IsFinite(most) ? most : least);
            Push(value);
            _code.Apply(
                new Operation(Instruction.Bound, Function: double.IsFinite(most) ? Function.Max : Function.Min),
                _ => { }
            );
        });

    /// <summary>Keeps the result of an operation, unless it is one that is emitted where it is used.</summary>
    private void Compute(Stage stage, Bundle row, int place)
    {
        Operation operation = row.Operations[place];
        if (operation.Code == Instruction.StoreScratch)
        {
            _values[(stage.Copy, row, place)] = Keep(() => PushOperand(stage, row, operation.A));
        }
        else if (operation is { IsWork: true, Code: not Instruction.Negate })
        {
            _values[(stage.Copy, row, place)] = Keep(() =>
                _code.Apply(operation, operand => PushOperand(stage, row, operand))
            );
        }
    }

    private void PushOperand(Stage stage, Bundle row, int place)
    {
        int slot = row.Slots[place];
        switch (row.Operations[place].Code)
        {
            case Instruction.Constant:
                PushConstant(row.Constants[place]);
                break;
            case Instruction.LoadState:
                Push(stage.State[slot]);
                break;
            case Instruction.LoadInput when slot < _sources:
                Load(Path, (((3 * stage.Copy) + stage.Noise) * MostDraws) + slot);
                break;
            case Instruction.LoadInput:
                Load(Held + stage.Copy, slot);
                break;
            case Instruction.LoadScratch:
                Push(_values[(stage.Copy, _scratch[slot].Row, _scratch[slot].Place)]);
                break;
            case Instruction.Negate:
                _code.Apply(row.Operations[place], operand => PushOperand(stage, row, operand));
                break;
            default:
                Push(_values[(stage.Copy, row, place)]);
                break;
        }
    }

    private LocalBuilder Keep(Action compute)
    {
        compute();
        LocalBuilder local = _il.DeclareLocal(_code.Type);
        _il.Emit(OpCodes.Stloc, local);
        return local;
    }

    private void Push(LocalBuilder local) => _il.Emit(OpCodes.Ldloc, local);

    private void PushConstant(double value, double? parts = null)
    {
        if (!_constants.Contains((value, parts)))
        {
            _constants.Add((value, parts));
        }

        Load(Work, _stageSlots + _constants.IndexOf((value, parts)));
    }

    private void Store(int argument, int slot, LocalBuilder value)
    {
        Address(argument, slot);
        Push(value);
        _il.Emit(OpCodes.Stobj, _code.Type);
    }

    private void Load(int argument, int slot)
    {
        Address(argument, slot);
        _code.Load();
    }

    private void Address(int argument, int slot)
    {
        _il.Emit(OpCodes.Ldarg, (short)argument);
        _il.Emit(OpCodes.Ldc_I4, slot * Lanes.Width * sizeof(double));
        _il.Emit(OpCodes.Add);
    }

    /// <summary>Where a right-hand side is evaluated: a state, its copy, and which of the three arrays of noise it reads.</summary>
    private sealed record Stage(LocalBuilder[] State, int Copy, int Noise);
}
