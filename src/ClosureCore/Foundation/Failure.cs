namespace ClosureCore.Foundation;

/// <summary>Makes the exceptions that users see.</summary>
internal static class Failure
{
    public static ClosureException Argument(string id, Message message) =>
        new(FailureKind.InvalidArgument, id, message.ToString());

    public static ClosureException Data(string id, Message message, Exception? cause = null) =>
        new(FailureKind.InvalidData, id, message.ToString(), cause);

    public static ClosureException Limit(string id, Message message) =>
        new(FailureKind.LimitExceeded, id, message.ToString());

    public static ClosureException Result(string id, Message message) =>
        new(FailureKind.InvalidResult, id, message.ToString());

    public static ClosureException Unavailable(string id, Message message, Exception? cause = null) =>
        new(FailureKind.Unavailable, id, message.ToString(), cause);
}
