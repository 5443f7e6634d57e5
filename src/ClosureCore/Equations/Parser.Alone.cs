namespace ClosureCore.Equations;

// An expression that stands outside any statement, as the argument of a command does.
internal sealed partial class Parser
{
    /// <summary>Reads a text that is one expression.</summary>
    public static Syntax ReadAlone(SourceText source)
    {
        var parser = new Parser(source);
        Syntax expression = parser.ReadExpression();
        return parser.Next.Kind == TokenKind.End ? expression : throw parser.Unexpected("the end of the expression");
    }
}
