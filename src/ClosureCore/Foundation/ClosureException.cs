namespace ClosureCore.Foundation;

/// <summary>The broad cause of a <see cref="ClosureException"/>.</summary>
public enum FailureKind
{
    /// <summary>A setting or argument cannot be used.</summary>
    InvalidArgument,

    /// <summary>A file or a series holds something that cannot be used.</summary>
    InvalidData,

    /// <summary>Equation text cannot be read.</summary>
    InvalidEquations,

    /// <summary>The work would pass a stated limit on size or memory.</summary>
    LimitExceeded,

    /// <summary>A computation gave no usable result, such as a run that blew up.</summary>
    InvalidResult,

    /// <summary>A file, library or program is missing or cannot be used.</summary>
    Unavailable,
}

/// <summary>A refusal or failure whose message names the cause and the remedy.</summary>
public sealed class ClosureException : Exception
{
    internal ClosureException(FailureKind kind, string errorId, string message, Exception? cause = null)
        : base(message, cause)
    {
        Kind = kind;
        ErrorId = errorId;
    }

    /// <summary>The broad cause.</summary>
    public FailureKind Kind { get; }

    /// <summary>A stable name for the failure, such as <c>BlowUp</c>.</summary>
    public string ErrorId { get; }

    /// <summary>For a blow-up: the share of the run that was done by then.</summary>
    internal double ShareDone { get; init; } = 1;

    /// <summary>For a blow-up that came from leaving the domain of the equations: the term, and the value of its argument.</summary>
    internal string? Undefined { get; init; }
}
