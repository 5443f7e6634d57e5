using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Completes the names of the built-in systems.</summary>
internal sealed class SystemNameCompleter : IArgumentCompleter
{
    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName,
        string parameterName,
        string wordToComplete,
        CommandAst commandAst,
        IDictionary fakeBoundParameters
    ) =>
        BuiltInSystems
            .Names.Where(name => name.StartsWith(wordToComplete.Trim('\'', '"'), StringComparison.OrdinalIgnoreCase))
            .Select(name => new CompletionResult(name, name, CompletionResultType.ParameterValue, name));
}

/// <summary>
/// Completes a parameter's name as the start of a hashtable, for the system that the command line names.
/// </summary>
internal sealed class ParameterKeyCompleter : IArgumentCompleter
{
    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName,
        string parameterName,
        string wordToComplete,
        CommandAst commandAst,
        IDictionary fakeBoundParameters
    )
    {
        try
        {
            Document document = ClosureCore.Equations.Parser.Parse("", TextOf(fakeBoundParameters));
            return
            [
                .. from parameter in document.Parameters
                where
                    parameter.Key.StartsWith(
                        wordToComplete.Trim('@', '{', '}', ' '),
                        StringComparison.OrdinalIgnoreCase
                    )
                let value = parameter.Value.Value is NumberSyntax number ? document.Source[number.Span] : "0"
                select new CompletionResult(
                    $"@{{ {parameter.Key} = {value} }}",
                    parameter.Key,
                    CompletionResultType.ParameterValue,
                    $"{parameter.Key} = {document.Source[parameter.Value.Value.Span]}"
                ),
            ];
        }
        catch (ClosureException)
        {
            // A command line that is still being typed often names nothing valid.
            return [];
        }
    }

    private static string TextOf(IDictionary bound)
    {
        if (Arguments.Unwrap(bound["InputObject"] ?? bound["System"]) is TwoScaleSystem system)
        {
            return system.Equations;
        }

        if (
            Arguments.Unwrap(bound["Path"] ?? bound["LiteralPath"]) is string path
            && path.EndsWith(".eqs", StringComparison.OrdinalIgnoreCase)
        )
        {
            using var shell = PowerShell.Create(RunspaceMode.CurrentRunspace);
            return SystemBuilder.ReadFile(
                shell.AddCommand("Convert-Path").AddParameter("LiteralPath", path).Invoke<string>().FirstOrDefault()
                    ?? path
            );
        }

        return Arguments.Unwrap(bound["Equations"]) as string
            ?? SystemBuilder.BuiltInRecipe(Arguments.Unwrap(bound["Name"]) as string ?? BuiltInSystems.Default).Text;
    }
}
