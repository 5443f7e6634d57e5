using System.Reflection.Emit;

namespace ClosureCore.Kernels;

/// <summary>The arguments of a kernel method, after its unused target.</summary>
internal enum Argument : short
{
    State = 1,
    Input,
    Scratch,
    Output,
    First,
    Second,
    Reach,
    Offsets,
    Constants,
}

/// <summary>
/// Emits the addresses and constants of one loop. Those that change from row to row are read from tables, and addresses
/// that move in step share a column, so a ring needs no halo and no special case at its seam.
/// </summary>
internal sealed class LoopOperands(VectorCode code, Bundle[] rows, int stride)
{
    private const int MostColumnsInRegisters = 3;

    private readonly ILGenerator _il = code.IL;
    private readonly List<Operation> _operations = rows[0].Operations;
    private readonly List<int[]> _offsetColumns = [];
    private readonly List<double[]> _constantColumns = [];
    private readonly Dictionary<int, int> _offsetColumnOf = [];
    private readonly Dictionary<int, int> _constantColumnOf = [];
    private readonly Dictionary<double, int> _tablePlaceOf = [];
    private readonly Dictionary<double, int> _spreadSlotOf = [];
    private readonly Dictionary<int, LocalBuilder> _columnLocals = [];
    private readonly LocalBuilder _offsetRow = code.IL.DeclareLocal(typeof(nint));
    private readonly LocalBuilder _constantRow = code.IL.DeclareLocal(typeof(nint));

    /// <summary>Appends the loop's rows to the kernel's tables, and points at the first.</summary>
    /// <param name="tables">The tables.</param>
    /// <param name="spareRegisters">The vector registers that the loop's values leave free.</param>
    public void Begin(KernelTables tables, int spareRegisters)
    {
        FindColumns();
        PlaceSteadyConstants(tables, spareRegisters);
        Point(_offsetRow, Argument.Offsets, tables.Offsets.Count * sizeof(int));
        Point(_constantRow, Argument.Constants, tables.Constants.Count * sizeof(double));
        for (int row = 0; row < rows.Length; row++)
        {
            tables.Offsets.AddRange(_offsetColumns.Select(column => column[row]));
            tables.Constants.AddRange(_constantColumns.Select(column => column[row]));
        }
    }

    public void BeginRow()
    {
        foreach (
            IGrouping<int, int> uses in _offsetColumnOf
                .Values.GroupBy(column => column)
                .OrderByDescending(uses => uses.Count())
                .Take(MostColumnsInRegisters)
        )
        {
            PushColumn(uses.Key);
            _il.Emit(OpCodes.Stloc, _columnLocals[uses.Key] = _il.DeclareLocal(typeof(nint)));
        }
    }

    public void EndRow()
    {
        Increase(_offsetRow, _offsetColumns.Count * sizeof(int));
        Increase(_constantRow, _constantColumns.Count * sizeof(double));
    }

    /// <summary>Whether the constant of an operation changes from row to row.</summary>
    public bool Varies(int place) => _constantColumnOf.ContainsKey(place);

    public void PushVector(int place)
    {
        if (!Varies(place) && _spreadSlotOf.TryGetValue(rows[0].Constants[place], out int slot))
        {
            _il.Emit(OpCodes.Ldarg, (short)Argument.Scratch);
            AddBytes(checked(slot * code.Width * sizeof(double)));
            code.Load();
            return;
        }

        PushConstant(place);
        code.Broadcast();
    }

    public void PushConstant(int place)
    {
        if (_constantColumnOf.TryGetValue(place, out int column))
        {
            _il.Emit(OpCodes.Ldloc, _constantRow);
            AddBytes(column * sizeof(double));
            code.LoadNumber();
        }
        else if (_tablePlaceOf.TryGetValue(rows[0].Constants[place], out int entry))
        {
            _il.Emit(OpCodes.Ldarg, (short)Argument.Constants);
            AddBytes(entry * sizeof(double));
            code.LoadNumber();
        }
        else
        {
            _il.Emit(OpCodes.Ldc_R8, rows[0].Constants[place]);
        }
    }

    public void PushAddress(Argument array, int place)
    {
        _il.Emit(OpCodes.Ldarg, (short)array);
        if (_offsetColumnOf.TryGetValue(place, out int column))
        {
            PushColumn(column);
            _il.Emit(OpCodes.Add);
        }

        AddBytes(ByteOffset(0, place));
    }

    public void Increase(LocalBuilder local, int amount)
    {
        _il.Emit(OpCodes.Ldloc, local);
        AddBytes(amount);
        _il.Emit(OpCodes.Stloc, local);
    }

    private static void Share<T>(List<T[]> columns, Dictionary<int, int> columnOf, int place, T[] values)
        where T : IEquatable<T>
    {
        if (values.AsSpan().ContainsAnyExcept(values[0]))
        {
            int column = columns.FindIndex(known => known.AsSpan().SequenceEqual(values));
            columnOf[place] = column < 0 ? columns.Count : column;
            if (column < 0)
            {
                columns.Add(values);
            }
        }
    }

    /// <summary>
    /// Loads bound most loops, so the constants that are used most stay in the spare registers, as literals. The JIT would
    /// spill any more. Read from memory, they fold into their instructions: as single numbers with AVX-512, and otherwise
    /// as whole vectors, which only a loop that repeats is worth.
    /// </summary>
    private void PlaceSteadyConstants(KernelTables tables, int spareRegisters)
    {
        IEnumerable<double> steady = Enumerable
            .Range(0, _operations.Count)
            .Where(place => _operations[place].Code == Instruction.Constant && !Varies(place))
            .Select(place => rows[0].Constants[place])
            .Where(value => value != 0)
            .CountBy(value => value)
            .OrderByDescending(uses => uses.Value)
            .Select(uses => uses.Key);
        bool spread = code.Width is 2 or 4 && rows.Length > 1;
        foreach ((int rank, double value) in steady.Index())
        {
            // Every store mode lays the scratch out alike, whatever registers it has to spare, because they share it.
            int place = spread ? tables.AddSpread(value) : tables.AddConstant(value);
            if (rank >= spareRegisters)
            {
                (spread ? _spreadSlotOf : _tablePlaceOf)[value] = place;
            }
        }
    }

    private int ByteOffset(int row, int place) =>
        checked(
            rows[row].Slots[place]
            * sizeof(double)
            * (_operations[place].Code is Instruction.LoadScratch or Instruction.StoreScratch ? code.Width : stride)
        );

    private void FindColumns()
    {
        for (int place = 0; place < _operations.Count; place++)
        {
            Instruction operation = _operations[place].Code;
            if (
                operation
                is Instruction.LoadState
                    or Instruction.LoadInput
                    or Instruction.LoadScratch
                    or Instruction.StoreScratch
                    or Instruction.StoreOutput
            )
            {
                Share(
                    _offsetColumns,
                    _offsetColumnOf,
                    place,
                    [.. Enumerable.Range(0, rows.Length).Select(row => ByteOffset(row, place) - ByteOffset(0, place))]
                );
            }

            if (operation is Instruction.Constant or Instruction.StoreOutput)
            {
                Share(_constantColumns, _constantColumnOf, place, Array.ConvertAll(rows, row => row.Constants[place]));
            }
        }
    }

    private void PushColumn(int column)
    {
        if (_columnLocals.TryGetValue(column, out LocalBuilder? local))
        {
            _il.Emit(OpCodes.Ldloc, local);
            return;
        }

        _il.Emit(OpCodes.Ldloc, _offsetRow);
        AddBytes(column * sizeof(int));
        _il.Emit(OpCodes.Ldind_I4);
        _il.Emit(OpCodes.Conv_I);
    }

    private void Point(LocalBuilder pointer, Argument table, int bytes)
    {
        _il.Emit(OpCodes.Ldarg, (short)table);
        AddBytes(bytes);
        _il.Emit(OpCodes.Stloc, pointer);
    }

    private void AddBytes(int bytes)
    {
        _il.Emit(OpCodes.Ldc_I4, bytes);
        _il.Emit(OpCodes.Add);
    }
}
