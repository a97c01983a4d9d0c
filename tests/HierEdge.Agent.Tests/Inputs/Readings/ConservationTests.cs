using HierEdge.Agent.Inputs.Readings;

namespace HierEdge.Agent.Tests.Inputs.Readings;

public sealed class ConservationTests
{
    private const long DialWh = 10_000_000;
    private const int MaxWhPerMinute = 500;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Energy_is_conserved_through_wraps_resets_glitches_outages_and_crashes(bool isDeclared)
    {
        var wraps = 0;
        var resets = 0;
        for (var seed = 0; seed < 150; seed++)
        {
            var run = new Run(new Random(seed), isDeclared);
            run.Play();

            Assert.Equal((seed, run.UsedWh / 1000.0), (seed, run.Rig.Kwh));
            run.Rig.Bench.Ledger.BookOpenHour();
            var hours = run.Rig.Bench.Bookings().GroupBy(booking => booking.Hour).ToList();
            Assert.Equal(run.Rig.Kwh, hours.Sum(hour => hour.Sum(booking => booking.Kwh)), 1e-6);
            Assert.All(hours, hour => Assert.InRange(hour.Sum(booking => booking.Kwh), 0, MaxWhPerMinute * 60 / 1000.0));
            Assert.All(hours, hour => Assert.InRange(hour.Sum(booking => booking.ObservedSeconds), 0, 3600.001));
            wraps += run.Wraps;
            resets += run.Resets;
        }
        Assert.True(wraps > 50 && resets > 50, $"Only {wraps} wraps and {resets} resets were tried.");
    }

    /// <summary>A simulated meter in Wh that knows what it really used.</summary>
    private sealed class Run(Random random, bool isDeclared)
    {
        private long registerWh = DialWh - random.Next(1000, random.Next(2) == 0 ? 300_000 : 9_000_000);

        public Rig Rig { get; } = new(isDeclared
            ? Rig.Meter(ReadingKind.Register, unitScale: 1e-3, wrapsAt: DialWh) with { MaxKw = 30 }
            : Rig.Meter(ReadingKind.Register, unitScale: 1e-3));

        public long UsedWh { get; private set; }

        public int Wraps { get; private set; }

        public int Resets { get; private set; }

        public void Play()
        {
            Rig.Send(registerWh);
            Rig.Bench.Commit();
            for (var episode = 0; episode < 25; episode++)
            {
                Report(random.Next(5, 15));
                if (random.Next(2) == 0)
                    Rig.Bench.Commit();
                Misbehave();
            }
            Report(3);
        }

        private void Misbehave()
        {
            var minutes = random.Next(1, 180);
            switch (random.Next(6))
            {
                case 0:
                    Rig.Send(random.GetItems<double>([0, 4_294_967_295, 999_999_999], 1)[0]);
                    break;
                case 1:
                    Rig.Disconnect();
                    Report(minutes);
                    Rig.Connect();
                    Rig.Send("17", isRetained: true);
                    break;
                case 2:
                    Use(minutes);
                    Rig.Restart(minutes);
                    break;

                // A reset from the last tenth of the dial, or one that the register soon makes good, looks like something else.
                case 3 when registerWh is > 200_000 and < DialWh / 10 * 9:
                    Rig.Bench.Commit();
                    registerWh = 0;
                    Resets++;
                    if (random.Next(2) == 0)
                    {
                        Use(minutes);
                        Rig.Restart(minutes);
                    }
                    break;
                case 4:
                    Rig.Send("unavailable");
                    break;
                default:
                    break;
            }
        }

        private void Report(int minutes)
        {
            for (var minute = 0; minute < minutes; minute++)
            {
                Use(1);
                Rig.Wait(1);
                Rig.Send(registerWh);
            }
        }

        private void Use(int minutes)
        {
            var wh = minutes * random.Next(100, MaxWhPerMinute);
            Wraps += registerWh + wh >= DialWh ? 1 : 0;
            UsedWh += wh;
            registerWh = (registerWh + wh) % DialWh;
        }
    }
}
