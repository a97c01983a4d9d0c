using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Remote;

namespace HierEdge.Agent.Tests.Inputs.Remote;

public sealed class BranchTests
{
    private static readonly DateTimeOffset Nine = new(2026, 3, 2, 9, 0, 0, TimeSpan.Zero), Now = Nine.AddMinutes(10);

    private TimeSpan sinceBoot;

    [Fact]
    public void A_set_of_hours_agrees_with_a_plain_one()
    {
        var random = new Random(1);
        var set = new HourSet();
        var plain = new HashSet<int>();
        for (var step = 0; step < 200; step++)
        {
            var from = random.Next(300);
            var count = random.Next(1, 5);
            set.Add(new HourRange(from, from + count));
            plain.UnionWith(Enumerable.Range(from, count));
            var lacking = set.Gaps(new HourRange(20, 280)).SelectMany(gap => Enumerable.Range(gap.From, gap.To - gap.From));
            Assert.Equal(Enumerable.Range(20, 260).Except(plain), lacking);
        }
    }

    [Fact]
    public void Hours_that_never_come_are_asked_for_less_and_less_and_again_once_the_branch_turns_online()
    {
        var branch = Holding(historyHours: 48, hour => hour is not (-7 or -6));

        var requests = Listen(branch);
        Assert.Equal(Branch.MaxAttempts, requests.Count);
        Assert.All(requests, request => Assert.Equal((Nine.AddHours(-7), Nine.AddHours(-5)), (request.From, request.To)));
        Assert.True(requests[2].At - requests[1].At > requests[1].At - requests[0].At);

        branch.OnStatus(isOnline: false, sinceBoot);
        Assert.Empty(Listen(branch));
        branch.OnStatus(isOnline: true, sinceBoot);
        Assert.Equal(Branch.MaxAttempts, Listen(branch).Count);
    }

    [Fact]
    public void An_answer_that_leaves_gaps_open_settles_them()
    {
        var branch = Holding(historyHours: 48, hour => hour is not (-9 or -6));

        Assert.Single(Listen(branch, answer: (from, _) => branch.OnHour("hvac", from.AddHours(1), Now, sinceBoot)));
    }

    [Fact]
    public void A_long_history_comes_in_bounded_requests_the_latest_first()
    {
        var branch = Holding(historyHours: 5000, _ => false);

        var requests = Listen(branch, answer: (from, to) =>
        {
            for (var start = from; start < to; start += HourGrid.Hour)
                branch.OnHour("hvac", start, Now, sinceBoot);
        });

        Assert.Equal([Nine, Nine.AddDays(-91), Nine.AddDays(-182)], requests.Select(request => request.To));
        Assert.Equal([Nine.AddDays(-91), Nine.AddDays(-182), Nine.AddHours(-5000)], requests.Select(request => request.From));
    }

    private static Branch Holding(int historyHours, Func<int, bool> has)
    {
        var branch = new Branch(["hvac"], new HourGrid(0), historyHours);
        foreach (var hour in Enumerable.Range(-historyHours, historyHours).Where(has))
            branch.MarkHeld("hvac", Nine.AddHours(hour), Now);
        return branch;
    }

    /// <summary>The requests of two days in which no new hour falls due.</summary>
    private List<(DateTimeOffset From, DateTimeOffset To, TimeSpan At)> Listen(
        Branch branch, Action<DateTimeOffset, DateTimeOffset>? answer = null)
    {
        List<(DateTimeOffset, DateTimeOffset, TimeSpan)> requests = [];
        for (var end = sinceBoot + TimeSpan.FromDays(2); sinceBoot < end; sinceBoot += TimeSpan.FromSeconds(5))
        {
            branch.EndFinishedRequest(sinceBoot);
            if (branch.NextRequest(Now, sinceBoot) is not var (from, to))
                continue;
            requests.Add((from, to, sinceBoot));
            answer?.Invoke(from, to);
        }
        return requests;
    }
}
