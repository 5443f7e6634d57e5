using System.Globalization;
using System.Text;

namespace ClosureCore.Symbolic;

/// <summary>Writes expressions in the notation of equation files.</summary>
internal static class ExprText
{
    private const int LongestLabel = 120;

    /// <summary>Text that reads back as the same expression.</summary>
    /// <param name="expr">The expression.</param>
    /// <param name="name">The name of a part that has one; it must name every variable.</param>
    public static string Exact(Expr expr, Func<Expr, string?> name) => new Writer(name, "R", int.MaxValue).Write(expr);

    /// <summary>Short text for people, with rounded numbers.</summary>
    public static string Label(Expr expr, Func<Expr, string?> name) => new Writer(name, "G6", LongestLabel).Write(expr);

    private sealed class Writer(Func<Expr, string?> name, string format, int longest)
    {
        private readonly StringBuilder _text = new();

        public string Write(Expr expr)
        {
            Append(expr, bracket: false);
            return _text.Length > longest ? _text.ToString(0, longest) + "..." : _text.ToString();
        }

        private void Append(Expr expr, bool bracket)
        {
            if (_text.Length > longest)
            {
                return;
            }

            if ((name(expr) ?? expr.Function?.Input) is { } known)
            {
                _text.Append(known);
                return;
            }

            bracket &= expr.Kind != ExprKind.Call && !(expr.IsConstant && expr.Value >= 0);
            _text.Append(bracket ? "(" : "");
            switch (expr.Kind)
            {
                case ExprKind.Constant:
                    _text.Append(expr.Value.ToString(format, CultureInfo.InvariantCulture));
                    break;
                case ExprKind.Sum:
                    AppendTerms(expr);
                    break;
                case ExprKind.Call:
                    _text.Append(expr.Function!.Name).Append('(');
                    for (int i = 0; i < expr.Operands.Length; i++)
                    {
                        _text.Append(i > 0 ? ", " : "");
                        Append(expr.Operands[i], bracket: false);
                    }

                    _text.Append(')');
                    break;
                case ExprKind.Product when expr.Operands[0].Equals(expr.Operands[1]):
                    Append(expr.Operands[0], bracket: true);
                    _text.Append("^2");
                    break;
                default:
                    Append(expr.Operands[0], bracket: true);
                    _text.Append(expr.Kind == ExprKind.Product ? '*' : '/');
                    Append(expr.Operands[1], bracket: true);
                    break;
            }

            _text.Append(bracket ? ")" : "");
        }

        private void AppendTerms(Expr sum)
        {
            foreach ((int place, (double weight, Expr term)) in sum.Terms().Index())
            {
                _text.Append(
                    place == 0 ? (weight < 0 ? "-" : "")
                    : weight < 0 ? " - "
                    : " + "
                );
                if (term.IsConstant || Math.Abs(weight) != 1)
                {
                    Append(Math.Abs(weight), bracket: false);
                    _text.Append(term.IsConstant ? "" : "*");
                }

                if (!term.IsConstant)
                {
                    Append(term, bracket: term.Kind == ExprKind.Sum);
                }
            }
        }
    }
}
