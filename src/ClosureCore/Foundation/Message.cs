using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace ClosureCore.Foundation;

/// <summary>
/// An interpolated string that ignores the culture and gives doubles six digits unless told otherwise.
/// </summary>
[InterpolatedStringHandler]
internal readonly struct Message(int literalLength, int formattedCount)
{
    private readonly StringBuilder _text = new(literalLength + (8 * formattedCount));

    public static string Of(Message message) => message.ToString();

    public void AppendLiteral(string text) => _text.Append(text);

    public void AppendFormatted<T>(T value, string? format = null) =>
        _text.Append(
            value switch
            {
                // Two digits of 240 are 240, and not 2.4E+02.
                double number when format is ['G', < '6'] && double.IsFinite(number) => double.Parse(
                        number.ToString(format, CultureInfo.InvariantCulture),
                        CultureInfo.InvariantCulture
                    )
                    .ToString("G6", CultureInfo.InvariantCulture),
                double number => number.ToString(format ?? "G6", CultureInfo.InvariantCulture),
                IFormattable formattable => formattable.ToString(format, CultureInfo.InvariantCulture),
                _ => value?.ToString(),
            }
        );

    public override string ToString() => _text.ToString();
}
