using System.Reflection.Emit;

namespace ClosureCore.Kernels;

/// <summary>Emits one loop: the operations of a bundle, repeated for each of its rows.</summary>
internal sealed class LoopEmitter(VectorCode code, Bundle[] rows, StoreMode mode, int stride)
{
    private readonly ILGenerator _il = code.IL;
    private readonly List<Operation> _operations = rows[0].Operations;
    private readonly LoopOperands _operands = new(code, rows, stride);
    private readonly Dictionary<double, LocalBuilder> _reaches = [];
    private readonly Dictionary<int, LocalBuilder> _values = [];
    private readonly HashSet<(Instruction, int)> _mergeable = [];

    /// <summary>The lengths of the step and a temporary; in the last stage also three weights and another temporary.</summary>
    private int ReservedRegisters => mode == StoreMode.Finish ? 7 : 3;

    /// <summary>Emits the loop and appends its rows to the kernel's tables.</summary>
    public void Emit(KernelTables tables)
    {
        _operands.Begin(tables, code.Registers - rows[0].MostLiveValues() - ReservedRegisters);
        HoistReaches();
        LocalBuilder left = _il.DeclareLocal(typeof(int));
        Label top = _il.DefineLabel();
        _il.Emit(OpCodes.Ldc_I4, rows.Length);
        _il.Emit(OpCodes.Stloc, left);
        _il.MarkLabel(top);
        _operands.BeginRow();
        for (int place = 0; place < _operations.Count; place++)
        {
            EmitOperation(place);
        }

        _operands.EndRow();
        _operands.Increase(left, -1);
        _il.Emit(OpCodes.Ldloc, left);
        _il.Emit(OpCodes.Brtrue, top);
    }

    /// <summary>
    /// An equation's outer factor, such as 1/ε, joins the step length once instead of costing a multiplication in every
    /// row.
    /// </summary>
    private void HoistReaches()
    {
        for (int place = 0; place < _operations.Count; place++)
        {
            double scale = rows[0].Constants[place];
            if (
                _operations[place].Code == Instruction.StoreOutput
                && !_operands.Varies(place)
                && !_reaches.ContainsKey(scale)
            )
            {
                _il.Emit(OpCodes.Ldc_R8, scale);
                MultiplyByReach();
                _il.Emit(OpCodes.Stloc, _reaches[scale] = _il.DeclareLocal(code.Type));
            }
        }
    }

    private void MultiplyByReach()
    {
        _il.Emit(OpCodes.Ldarg, (short)Argument.Reach);
        _il.Emit(OpCodes.Mul);
        code.Broadcast();
    }

    private void EmitOperation(int place)
    {
        Operation operation = _operations[place];
        switch (operation.Code)
        {
            case Instruction.Constant or Instruction.Negate:
                // Emitted where they are used, so that the JIT folds them into the instruction.
                return;
            case Instruction.LoadState or Instruction.LoadInput or Instruction.LoadScratch:
                _operands.PushAddress(
                    operation.Code == Instruction.LoadState ? Argument.State
                        : operation.Code == Instruction.LoadInput ? Argument.Input
                        : Argument.Scratch,
                    place
                );
                code.Load(afresh: Repeats(place));
                break;
            case Instruction.StoreScratch:
                _operands.PushAddress(Argument.Scratch, place);
                Push(operation.A);
                _il.Emit(OpCodes.Stobj, code.Type);
                return;
            case Instruction.StoreOutput:
                StoreOutput(place);
                return;
            default:
                code.Apply(operation, Push);
                break;
        }

        _il.Emit(OpCodes.Stloc, _values[place] = _il.DeclareLocal(code.Type));
    }

    /// <summary>Whether a load repeats one that the JIT could still merge it with.</summary>
    private bool Repeats(int place)
    {
        bool repeats = !_mergeable.Add((_operations[place].Code, rows[0].Slots[place]));
        if (repeats)
        {
            _mergeable.Clear();
        }

        return repeats;
    }

    private void StoreOutput(int place)
    {
        _operands.PushAddress(Argument.Output, place);
        Push(_operations[place].A);
        if (_operands.Varies(place))
        {
            _operands.PushConstant(place);
            MultiplyByReach();
        }
        else
        {
            _il.Emit(OpCodes.Ldloc, _reaches[rows[0].Constants[place]]);
        }

        if (mode == StoreMode.Advance)
        {
            Load(Argument.First, place);
        }
        else if (mode == StoreMode.Finish)
        {
            code.BeginFinish(
                code.Constant,
                () => Load(Argument.Output, place),
                () => Load(Argument.First, place),
                () => Load(Argument.Second, place),
                () => PushState(place)
            );
        }

        code.Apply(mode == StoreMode.Assign ? Instruction.Multiply : Instruction.MultiplyAdd);
        _il.Emit(OpCodes.Stobj, code.Type);
    }

    private void Push(int place)
    {
        switch (_operations[place].Code)
        {
            case Instruction.Constant:
                _operands.PushVector(place);
                break;
            case Instruction.Negate:
                code.Apply(_operations[place], Push);
                break;
            default:
                _il.Emit(OpCodes.Ldloc, _values[place]);
                break;
        }
    }

    /// <summary>The state at the slot of an output, from the latest load of it if every row has one.</summary>
    private void PushState(int place)
    {
        int load = Enumerable
            .Range(0, place)
            .LastOrDefault(
                earlier =>
                    _operations[earlier].Code == Instruction.LoadState
                    && Array.TrueForAll(rows, row => row.Slots[earlier] == row.Slots[place]),
                -1
            );
        if (load < 0)
        {
            Load(Argument.State, place);
        }
        else
        {
            Push(load);
        }
    }

    private void Load(Argument array, int place)
    {
        _operands.PushAddress(array, place);
        code.Load();
    }
}
