using HierEdge.Agent.Inputs.Pulses;

namespace HierEdge.Agent.Tests.Inputs.Pulses;

public sealed class PulseFilterTests
{
    private readonly RecordingFeed feed = new();

    [Theory]
    [InlineData(100.0, 140.0)]
    [InlineData(100.0, 101.0, 102.0, 103.0, 104.0, 140.0)]
    [InlineData(100.0, 140.0, 141.0, 142.0, 143.0, 144.0)]
    [InlineData(100.0, 120.0, 122.0, 140.0)]
    public void Bounce_or_a_dropout_leaves_one_pulse_timed_by_its_first_edges(params double[] edges)
    {
        Play(edges).AdvanceTo(Ms(1000));

        Assert.Equal([Ms(100)], feed.Pulses);
        Assert.Equal([Ms(40)], feed.Widths);
        Assert.Equal(0, feed.Spikes);
    }

    [Fact]
    public void A_line_already_active_at_start_is_no_pulse()
    {
        Play([50, 51, 52, 100, 140], isActiveAtStart: true).AdvanceTo(Ms(1000));

        Assert.Equal([Ms(100)], feed.Pulses);
        Assert.Equal([Ms(40)], feed.Widths);
    }

    [Theory]
    [InlineData(100.0, 102.0)]
    [InlineData(100.0, 109.9)]
    [InlineData(100.0, 106.0, 107.0, 113.0, 114.0, 120.0)]
    public void A_spike_on_an_idle_line_is_rejected_once(params double[] edges)
    {
        Play(edges).AdvanceTo(Ms(1000));

        Assert.Empty(feed.Pulses);
        Assert.Equal(1, feed.Spikes);
    }

    [Fact]
    public void An_edge_that_repeats_the_idle_level_is_a_spike()
    {
        var filter = Play([]);
        filter.Change(isActive: false, Ms(100));
        filter.AdvanceTo(Ms(1000));

        Assert.Empty(feed.Pulses);
        Assert.Equal(1, feed.Spikes);
    }

    [Fact]
    public void The_first_pulse_after_hours_counts()
    {
        Play([100, 140, 36_000_000, 36_000_040]);

        Assert.Equal([Ms(100), TimeSpan.FromHours(10)], feed.Pulses);
    }

    [Fact]
    public void A_pulse_is_reported_as_soon_as_it_has_lasted_the_filter_time()
    {
        var filter = Play([100, 101, 102]);

        Assert.Equal(Ms(112), filter.DecidesAt);
        Assert.Equal(Ms(100), filter.AdvanceTo(Ms(111.9)));
        Assert.Empty(feed.Pulses);
        Assert.Equal(Ms(112), filter.AdvanceTo(Ms(112)));
        Assert.Equal([Ms(100)], feed.Pulses);
        Assert.Empty(feed.Widths);
    }

    [Fact]
    public void Without_a_filter_every_closing_counts()
    {
        Play([100, 100.1, 100.2, 100.3], filterMs: 0);

        Assert.Equal([Ms(100), Ms(100.2)], feed.Pulses);
    }

    [Fact]
    public void Any_signal_counts_as_if_sampled_however_often_the_clock_is_read()
    {
        var random = new Random(1);
        var filter = Play([]);
        List<bool> samples = [];
        for (var level = 0; level < 5000; level++)
        {
            filter.Change(level % 2 == 0, Ms(samples.Count));
            samples.AddRange(Enumerable.Repeat(level % 2 == 0, random.Next(1, 20)));
            if (random.Next(2) == 0)
                filter.AdvanceTo(Ms(samples.Count - random.Next(30)));
        }
        filter.AdvanceTo(Ms(samples.Count));

        // The classic debouncer: sample every millisecond, and believe ten equal samples in a row.
        var believed = Enumerable.Range(0, samples.Count - 9).Select(first => samples.GetRange(first, 10).Distinct().ToList())
            .Where(window => window.Count == 1).Select(window => window[0]).Prepend(false).ToList();
        var expected = believed.Zip(believed.Skip(1)).Count(pair => pair is (false, true));
        Assert.InRange(expected, 500, 2500);
        Assert.Equal(expected, feed.Pulses.Count);
    }

    private static TimeSpan Ms(double milliseconds) => TimeSpan.FromMilliseconds(milliseconds);

    private PulseFilter Play(double[] edgesMs, bool isActiveAtStart = false, double filterMs = 10)
    {
        var filter = new PulseFilter(feed, Ms(filterMs), isActiveAtStart);
        var isActive = isActiveAtStart;
        foreach (var at in edgesMs)
            filter.Change(isActive = !isActive, Ms(at));
        return filter;
    }
}
