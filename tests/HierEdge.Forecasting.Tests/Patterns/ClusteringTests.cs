using HierEdge.Forecasting.Patterns;
using HierEdge.Forecasting.Series;
using static HierEdge.Forecasting.Tests.Build;

namespace HierEdge.Forecasting.Tests.Patterns;

public class ClusteringTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public void Principal_components_match_a_hand_answer(int constantCoordinates)
    {
        // About (1, 2), two points lie 10 along (0.6, 0.8), and two lie 5 along (-0.8, 0.6): 80% and 20% of the variance.
        double[][] plane = [[7, 10], [-5, -6], [-3, 5], [5, -1]];
        double[][] points = [.. plane.Select(point => point.Concat(Hours(constantCoordinates, _ => 3)).ToArray())];

        var scores = PrincipalComponents.Scores(points, share: 1, maxComponents: 50, Cancellation)!;
        var first = Math.Sign(scores[0][0]);
        var second = Math.Sign(scores[2][1]);
        Expect.Close([10 * first, 0, -10 * first, 0, 0, 5 * second, 0, -5 * second], [.. scores.SelectMany(point => point)]);
        Assert.Single(PrincipalComponents.Scores(points, share: 0.79, maxComponents: 50, Cancellation)![0]);
        Assert.Single(PrincipalComponents.Scores(points, share: 1, maxComponents: 1, Cancellation)![0]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(9)]
    public void X_means_recovers_planted_groups_and_their_number(int groups)
    {
        for (var seed = 0; seed < 8; seed++)
        {
            // Every centre is equally far from every other, so no single split is much of a gain.
            var random = new Random(seed);
            int[] planted = [.. Enumerable.Range(0, groups).SelectMany(group => Enumerable.Repeat(group, random.Next(10, 30)))];
            random.Shuffle(planted);
            var points = Array.ConvertAll(planted, group => Hours(9, axis => (axis == group ? 10 : 0) + Normal(random)));

            var found = new XMeans(maxGroups: 32, resolution: 0, seed).Cluster(points, Cancellation).Groups;
            Assert.Equal(Enumerable.Range(0, groups), found.Select(group => group.Select(at => planted[at]).Distinct().Single()).Order());
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Meters_are_grouped_by_shape_whatever_their_size_and_the_rest_are_told_apart(int seed)
    {
        var random = new Random(seed);
        (string Kind, Func<int, double> Kwh)[] kinds =
        [
            ("office", Office),
            ("lamp", hour => hour % 24 is < 6 or >= 20 ? 8 : 1),
            ("solar", hour => -8 * Math.Max(0, Math.Sin((hour % 24 - 2) * Math.PI / 12))),
            ("club", hour => hour % Week >= 120 ? 9 : 1),
        ];
        var meters = Enumerable.Range(0, 32).Select(index =>
        {
            var ((kind, kwh), size) = (kinds[index % 4], Math.Exp(8 * random.NextDouble()));
            return ($"{kind}{index}", Hours(3 * Week, hour => size * (kwh(hour) + Normal(random))));
        });
        var table = Table(
        [
            .. meters,
            ("noise", Hours(3 * Week, _ => random.NextDouble())),
            ("ups", Hours(3 * Week, _ => 1.3)),
            ("idle", new double[3 * Week]),
            ("unread", new double[3 * Week].Without(..)),
            ("new", NoisyOffice(3 * Week, seed).Without(..^30)),
        ]);

        var patterns = LoadPatterns.Find(table, cancellation: Cancellation);
        var found = patterns.Groups.Select(group => string.Join(' ', group.Members.Select(meter => meter.Node[..4]).CountBy(kind => kind)));
        Assert.Equal(["[club, 8]", "[lamp, 8]", "[offi, 8]", "[sola, 8]"], found.Order());
        Assert.Equal(
            ["a shape of its own", "a constant load", "a constant load", "no readings", "under a week of readings"],
            patterns.Ungrouped.Select(meter => meter.Reason));
        Assert.Equal(1, patterns.Groups.Sum(group => group.EnergyShare) + patterns.Ungrouped.Sum(meter => meter.EnergyShare), 12);
    }

    [Fact]
    public void A_week_starts_at_the_local_Monday_across_a_change_of_clocks()
    {
        var zone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Athens");
        var start = new DateTimeOffset(2026, 3, 18, 7, 0, 0, TimeSpan.Zero);
        DateTime Local(int hour) => TimeZoneInfo.ConvertTime(start.AddHours(hour), zone).DateTime;
        var kwh = Hours(4 * Week, hour => Office((int)(Local(hour) - Monday.DateTime).TotalHours));
        var table = new HourlyTable(start, ["a", "b"], [kwh, Array.ConvertAll(kwh, value => 2 * value).Without(..200)]);

        var group = Assert.Single(LoadPatterns.Find(table, new() { TimeZone = zone }, Cancellation).Groups);
        Expect.Close(Hours(Week, hour => 3 * Office(hour)), group.WeekKwh);
    }

    [Fact]
    public void One_meter_or_two_unlike_ones_make_no_group()
    {
        Assert.Empty(LoadPatterns.Find(Table(("total", NoisyOffice(400, seed: 1))), cancellation: Cancellation).Groups);
        var unlike = Table(("a", Hours(400, Office)), ("b", Hours(400, hour => 12 - Office(hour))));
        var ungrouped = LoadPatterns.Find(unlike, cancellation: Cancellation).Ungrouped;
        Expect.Close([-1, -1], [.. ungrouped.Select(meter => meter.Correlation ?? 0)]);
        Expect.Refusal("no readings", () => LoadPatterns.Find(Table(("a", [double.NaN])), cancellation: Cancellation));
    }
}
