using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Tests.Inputs.Pulses;

namespace HierEdge.Agent.Tests.Inputs.Gpio;

public sealed class OverflowTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task A_regular_signal_is_counted_exactly_wherever_the_stall_begins_and_ends(bool bounces, bool startsActive)
    {
        double[] momentsOfAPulse = [0.5, 1.5, 2.5, 5, 30, 40.5, 41.5, 45, 70];
        foreach (var begins in momentsOfAPulse.Select(moment => 300 + moment).Prepend(1))
        {
            foreach (var ends in momentsOfAPulse.Select(moment => 70_000 + (100 * (int)moment) + moment))
            {
                var bench = new GpioBench();
                bench.Kernel[0].IsHigh = !startsActive;
                bench.Kernel[0].Send(startsActive ? 1 : 0, fromMs: 50, everyMs: 0, 0);
                bench.Kernel[0].Send(800, fromMs: 100, everyMs: 100, bounces ? GpioBench.BouncingPulse : GpioBench.CleanPulse);
                bench.Kernel.Stall(begins, ends);

                await bench.RunAsync(stopMs: 81_000);

                var feed = bench.Feeds[0];
                Assert.Equal((begins, ends, 800, 1), (begins, ends, feed.Total, feed.Counts.Count));
                Assert.InRange(feed.ObservedSeconds, 80.9, 81.3);
            }
        }
    }

    [Fact]
    public async Task Dropped_pulses_are_placed_between_the_stall_and_the_first_edge_that_survived()
    {
        var bench = new GpioBench();
        bench.Kernel[0].Send(3000, fromMs: 10_000, everyMs: 100, GpioBench.CleanPulse);
        bench.Kernel.Stall(fromMs: 9000, toMs: 400_000);

        await bench.RunAsync(stopMs: 401_000);

        var (counts, from, to) = Assert.Single(bench.Feeds[0].Counts);
        Assert.Equal(3000, bench.Feeds[0].Total);
        Assert.InRange(counts, 3000 - 512, 3000 - 511);
        Assert.InRange(from.TotalSeconds, 8.7, 9);
        Assert.Equal(TimeSpan.FromMilliseconds(10_000 + (100 * (3000 - 512))), to);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Irregular_bounce_is_scaled_away(int seed)
    {
        var (bench, random) = (new GpioBench(), new Random(seed));
        for (var pulse = 1; pulse <= 2000; pulse++)
        {
            bench.Kernel[0].Send(1 + (2 * random.Next(3)), fromMs: 100 * pulse, everyMs: 1, 0);
            bench.Kernel[0].Send(1 + (2 * random.Next(3)), fromMs: (100 * pulse) + 40, everyMs: 1, 0);
        }
        bench.Kernel.Stall(fromMs: 50, toMs: 201_000);

        await bench.RunAsync(stopMs: 202_000);

        // Halving the edges would give 6,000. The 170 pulses that survive fix the scale to 3%; this allows three times that.
        Assert.InRange(bench.Feeds[0].Total, 1820, 2180);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    [InlineData(600)]
    public async Task A_storm_of_noise_invents_no_energy_and_its_time_is_not_observed(int pulsesAfterwards)
    {
        var bench = new GpioBench();
        bench.Kernel[0].Send(20, fromMs: 100, everyMs: 100, GpioBench.CleanPulse);
        bench.Kernel[0].Send(50_000, fromMs: 5000, everyMs: 1, 0, 0.5);
        bench.Kernel[0].Send(pulsesAfterwards, fromMs: 56_000, everyMs: 100, GpioBench.CleanPulse);
        bench.Kernel.Stall(fromMs: 4000, toMs: 120_000);

        await bench.RunAsync(stopMs: 121_000);

        var feed = bench.Feeds[0];
        Assert.Empty(feed.Counts);
        Assert.InRange(feed.Total, 20 + Math.Min(pulsesAfterwards, 511), 20 + pulsesAfterwards);
        Assert.DoesNotContain(feed.Spans, span => span.From.TotalSeconds < 54 && span.To.TotalSeconds > 5);
    }

    [Fact]
    public void Sequence_numbers_may_wrap()
    {
        var feed = new RecordingFeed();
        var counter = new LineCounter(new GpioInput(null, 0), feed, isHighAtStart: true, TimeSpan.Zero);
        const long lastEdge = (1L << 32) + 500;
        var survivors = Enumerable.Range(-1023, 1024).Select(back => lastEdge + back)
            .Select(number => new Edge(TimeSpan.FromMilliseconds(40 * number), number % 2 == 0, unchecked((uint)number)));

        counter.Take([.. survivors], TimeSpan.FromMilliseconds(40 * (lastEdge + 1)));

        Assert.Equal(lastEdge / 2, feed.Total);
    }
}
