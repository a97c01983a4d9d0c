using System.Globalization;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.Simulation;

public class SimulationTests(ITestOutputHelper output)
{
    private const int DaysPerSeed = 10;

    // Each site starts a few days before its clocks change. Adelaide and Kolkata are half an hour off the UTC hour.
    private static readonly (string Zone, int Month, int Day)[] Places =
    [
        ("Europe/Athens", 3, 25), ("Australia/Adelaide", 4, 1), ("America/New_York", 10, 28), ("Pacific/Auckland", 9, 23),
        ("Asia/Kolkata", 12, 27),
    ];

    private static readonly int[] CommitSeconds = [300, 900, 60, 600];

    private static int? OnlySeed => Setting("HIEREDGE_SIMULATION_SEED");

    [Fact]
    public void Through_every_mishap_pulses_are_conserved_and_no_total_falls()
    {
        var tally = new Tally();
        var seeds = OnlySeed is { } only
            ? [only]
            : Enumerable.Range(0, (Setting("HIEREDGE_SIMULATION_DAYS") ?? 30) / DaysPerSeed);
        var failures = seeds.AsParallel().AsOrdered().Select(seed => Run(seed, DaysPerSeed, tally).Failure).OfType<string>().ToList();

        output.WriteLine(tally.ToString());
        Assert.True(failures.Count == 0, $"{failures.Count} seed(s) failed.\n{string.Join('\n', failures)}");
        string[] essentials =
        [
            "hours exact", "totals published", "hours published", "forecasts published", "alerts raised", "alerts cleared",
            "cuts inside disk work", "damaged files", "clock steps", "bookings that came again", "broker outages", "parts that failed",
            "reloads applied", "reloads refused",
        ];
        Assert.All(essentials, what => Assert.NotEqual(0, tally[what]));
    }

    [Fact]
    public void A_seed_repeats_message_for_message()
    {
        var first = Run(seed: 2, days: 2, new Tally());

        Assert.Null(first.Failure);
        Assert.Equal(first, Run(seed: 2, days: 2, new Tally()));
        Assert.NotEqual(first, Run(seed: 3, days: 2, new Tally()));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Fifteen_meters_write_less_than_50_MB_a_day_even_with_72_hours_held(bool hasNtp)
    {
        Meter[] meters = [.. Enumerable.Range(0, 15).Select(index => Pulsed($"floor{index / 5}/meter{index}"))];
        var site = new Site("athens-1", TimeZoneInfo.Utc, meters) { StorageDirectory = StoreRig.Folder };
        var world = new World(site, LedgerBench.Nine.AddSeconds(17), new Random(1), new Tally());
        world.Clock.HasNtp = hasNtp;
        world.Start();

        // Three days go by without commits, which would only take time. Then a twelfth of a day is measured.
        for (var minute = 0; minute < 73 * 60; minute++)
        {
            var from = world.Clock.SinceBoot();
            world.Clock.Advance(World.Step);
            Array.ForEach(world.Agent?.Wires ?? [], wire => wire.Play(from, from + World.Step, _ => { }));
        }
        Assert.True(world.Commit() && world.Commit());
        var before = world.Disk.BytesWritten;
        for (var minute = 0; minute < 120; minute++)
            world.Live();

        var megabytes = (world.Disk.BytesWritten - before) * 12 / 1e6;
        output.WriteLine($"{megabytes:0.0} MB a day, with a state of {world.SiteStore.UseStore(store => store.State.Length)} bytes");
        Assert.InRange(megabytes, 1, 50);
    }

    private static Meter Pulsed(string node, double pulsesPerKwh = 1000) =>
        RunningGateway.PulseMeter(node) with { PulsesPerKwh = pulsesPerKwh };

    private static int? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } text ? int.Parse(text, CultureInfo.InvariantCulture) : null;

    private static (string? Failure, int Digest) Run(int seed, int days, Tally tally)
    {
        var (random, place) = (new Random(seed), Places[seed % Places.Length]);
        Meter[] meters = [Pulsed("floor1/hvac"), Pulsed("floor1/lights", 500), Pulsed("ups", 100)];
        var site = new Site("athens-1", TimeZoneInfo.FindSystemTimeZoneById(place.Zone), meters)
        {
            StorageDirectory = StoreRig.Folder,
            // The meters together use about 0.94 kW, so the forecast passes this limit now and then.
            Alerts = new AlertSettings { LimitsKw = new Dictionary<string, double> { ["total"] = 1 } },
            CommitInterval = TimeSpan.FromSeconds(CommitSeconds[seed % CommitSeconds.Length]),
        };
        var start = new DateTimeOffset(2026, place.Month, place.Day, 0, 0, 0, TimeSpan.Zero).AddSeconds(random.Next(86_400));
        var world = new World(site, start, random, tally);
        world.Clock.HasHardwareClock = seed % 3 == 2;
        var mishaps = new Mishaps(world, random, tally);
        if (seed % 7 == 1)
            mishaps.FailDisk();
        try
        {
            while (world.Clock.TrueNow < start.AddDays(days))
            {
                world.Live();
                mishaps.Strike();
            }
            mishaps.Mend();
            mishaps.MendSideParts();
            world.Clock.Synchronise();
            for (var minute = 0; minute < 20; minute++)
                world.Live();
            world.CheckOutputs();
            world.BookEverything();
            world.CheckSums();
            foreach (var (oracle, hours) in world.Oracles.Zip(world.Hours()))
                oracle.CheckHours(hours);
            tally.Add("site-days", days);
            return (null, world.Subscriber.Digest);
        }
        catch (Exception failure)
        {
            var recent = string.Join('\n', mishaps.History.TakeLast(OnlySeed is null ? 4 : int.MaxValue));
            return ($"HIEREDGE_SIMULATION_SEED={seed} fails at {world.Clock.TrueNow:u}, after\n{recent}\n{failure}", 0);
        }
        finally
        {
            world.Disk.KillProcess();
            world.Agent?.Dispose();
        }
    }
}
