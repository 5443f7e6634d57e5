using ClosureCore.Foundation;

namespace ClosureCore.Tests.Foundation;

public class MessageTests
{
    [Theory]
    [InlineData(243.7, "240")]
    [InlineData(0.01234, "0.012")]
    [InlineData(-2.437e9, "-2.4E+09")]
    [InlineData(double.PositiveInfinity, "Infinity")]
    public void A_rounded_number_has_an_exponent_only_if_it_is_long(double value, string text) =>
        Assert.Equal(text, Message.Of($"{value:G2}"));
}
