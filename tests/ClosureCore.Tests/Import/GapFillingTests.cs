using System.Globalization;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using CsCheck;

namespace ClosureCore.Tests.Import;

public sealed class GapFillingTests : ImportTest
{
    private static readonly TrajectoryFileOptions Filling = new() { FillGaps = 3 };

    [Fact]
    public void Each_variable_is_bridged_between_its_own_nearest_values()
    {
        const string Text = "t,a,b\n0,,1\n1,1,10\n2,,20\n3,,\n4,7,\n5,0,80\n6,2,\n";
        Kept("-FillGaps 3", () => Import(Text, new() { FillGaps = 2 }));
        Trajectory data = Import(Text, Filling);
        Assert.Equal([1, 10, 3, 20, 5, 40, 7, 60, 0, 80], Values(data), (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Equal(1, data.Start);
        Warned("Gaps in 3 of the 5 samples");
        Warned("The last 1 of the samples");
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(-1, 1)]
    [InlineData(1, 2)]
    public void Straight_lines_come_back_from_any_gaps_and_any_part(int direction, int members) =>
        Gen.Select(Gen.Int[0, 5].Array[120], Gen.Int[0, 3], Gen.Int[2, 20])
            .ForSeededCases(
                one =>
                {
                    var (holes, fours, count) = one;
                    // Every fourth sample is whole, whichever end the file starts from.
                    static double Line(int member, int k, int variable) => (7 * member) + ((variable - 0.5) * k);
                    string Cell(int member, int k, int variable) =>
                        k % 4 > 0 && holes[(60 * member) + k + variable] is < 3 and var kind
                            ? ((string[])["", "NaN", "-999"])[kind]
                            : Line(member, k, variable).ToString(CultureInfo.InvariantCulture);
                    string text = Table("member,t,a,b", 41 * members, row =>
                    {
                        (int member, int k) = (row % members, direction > 0 ? row / members : 40 - (row / members));
                        return $"{member},{k},{Cell(member, k, 0)},{Cell(member, k, 1)}";
                    });
                    Trajectory data = Import(
                        text,
                        Filling with
                        {
                            SkipSamples = 4 * fours,
                            SampleCount = count,
                            MemberDimension = "member",
                        }
                    );
                    Assert.Equal(
                        from member in Enumerable.Range(0, members)
                        from k in Enumerable.Range(4 * fours, count)
                        from variable in Enumerable.Range(0, 2)
                        select Line(member, k, variable),
                        Values(data),
                        (a, b) => Math.Abs(a - b) < 1e-12
                    );
                },
                SeededCases.Fuzz(200)
            );

    [Fact]
    public void A_marker_is_found_in_a_sample_that_has_another_gap()
    {
        string text = Table("t,a,b", 20, k => k == 9 ? (FormattableString)$"9,,-999" : $"{k},{k},{2 * k}");
        Assert.Equal([9, 18], Import(text, Filling).GetState(9));
    }

    [Fact]
    public void A_marker_just_past_the_part_is_not_bridged_to()
    {
        string text = Table("t,a", 20, k => $"{k},{k switch { 9 => "", 10 => "-999", _ => (object)k }}");
        Assert.Equal([9], Import(text, Filling with { SampleCount = 10 }).GetState(9));
    }

    [Fact]
    public void The_times_of_filled_samples_are_checked_and_long_gaps_stay()
    {
        Kept("from 2 to 3.7", () => Import("t,a\n0,5\n1,1\n2,3\n3.7,\n4,2\n5,7\n", Filling with { TimeColumn = "t" }));
        Kept("109 values are missing", () =>
            Import(Table("t,a", 200, k => $"{k},{(k is > 40 and < 150 ? null : k % 7)}"), Filling)
        );
        Refused("InvalidSetting", "FillGaps", () => Import("t,a\n0,1\n1,2\n", new() { FillGaps = 101 }));
    }
}
