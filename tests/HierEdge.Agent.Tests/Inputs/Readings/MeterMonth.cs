using System.Text;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Protocols.Mqtt;

namespace HierEdge.Agent.Tests.Inputs.Readings;

internal enum MeterFault { Garbled, Zeros, SlippedPoint, PartMissing, Reset, Swap, Queue, SentAfterwards, Repeat, DropOut, Restart, Crash }

/// <summary>Plays a simulated meter to the real input and ledger for 30 days, with faults at seeded moments that can overlap.</summary>
internal sealed class MeterMonth
{
    public const int Days = 30;

    private static readonly TimeSpan BurstTime = TimeSpan.FromSeconds(4);

    private readonly Random random;
    private readonly double faultsPerDay;
    private readonly Rig rig;
    private readonly List<(DateTimeOffset At, double Value)> queue = [];
    private readonly Dictionary<MeterFault, int> readingsLeft = [];
    private (DateTimeOffset At, double Value) previous;
    private double slipFactor;
    private double missingPartKwh;

    public MeterMonth(int seed, double faultsPerDay)
    {
        this.faultsPerDay = faultsPerDay;
        random = new Random(seed);
        Meter = new SimulatedMeter(random);
        var timePath = Meter.IsStamped ? "t" : null;
        var input = new MqttInput(Rig.Topic, Meter.Values) { JsonPath = "v", TimePath = timePath, WrapsAt = Meter.WrapsAt };
        MaxKw = seed % 2 == 0 ? Meter.SizeKw * (1 + 2 * random.NextDouble()) : null;
        rig = new Rig(new("hvac", input) { MaxKw = MaxKw });
    }

    public SimulatedMeter Meter { get; }

    public double? MaxKw { get; }

    public List<MeterFault> Faults { get; } = [];

    /// <summary>It is read a moment after a reading, and an unstamped power counts during that moment.</summary>
    public double TrueKwh =>
        Meter.UsedKwh + (Meter is { Values: ReadingKind.Power, IsStamped: false } ? Meter.Value * BurstTime.TotalHours : 0);

    public double CountedKwh => rig.Kwh;

    /// <summary>The most by which the total was ever above the true energy. It is checked after every reading.</summary>
    public double MaxExcessKwh { get; private set; }

    /// <summary>The days on which the total fell further short, with no missing coverage, note, waiting reason or fault.</summary>
    public int UnexplainedDays { get; private set; }

    public int ShortDays { get; private set; }

    public bool IsExact => Math.Abs(CountedKwh - TrueKwh) < 1e-4;

    /// <summary>A power stands through a few minutes of missed readings, as for a device that reports only changes.</summary>
    private double MinShortKwh => Meter.Values == ReadingKind.Power ? Meter.SizeKw * 0.1 : 1e-5;

    private DateTimeOffset Now => rig.Bench.Time.TrueNow;

    private bool IsAgentDown => Lasts(MeterFault.Restart) || Lasts(MeterFault.Crash);

    public MeterMonth Play()
    {
        var start = Now;
        var readingsPerDay = (int)(TimeSpan.FromDays(1) / Meter.Interval);
        Report();
        rig.Bench.Commit();
        var (shortKwh, unobserved, hadReason) = (0.0, TimeSpan.Zero, false);
        for (var day = 0; day < Days; day++)
        {
            var dayStart = Now;

            // The last day has no new faults, so that what is in doubt can settle.
            for (var reading = 0; reading < readingsPerDay; reading++)
                Step(start + Meter.Interval * (day * readingsPerDay + reading + 1), day < Days - 1 ? faultsPerDay / readingsPerDay : 0);
            if (IsAgentDown || Now - previous.At > BurstTime)
            {
                hadReason |= HasReason(dayStart);
                continue;
            }
            var (shortNow, unobservedNow) = (Math.Max(0, TrueKwh - rig.Kwh), Now - BurstTime - start - Observed());
            if (shortNow > shortKwh + MinShortKwh)
            {
                ShortDays++;
                UnexplainedDays += hadReason || HasReason(dayStart) || unobservedNow > unobserved + BurstTime + BurstTime ? 0 : 1;
            }
            (shortKwh, unobserved, hadReason) = (shortNow, unobservedNow, false);
        }

        // The very last reading may be a sudden rise, which a silence settles.
        if (Meter.Values == ReadingKind.Register)
            rig.Pass(3 * Meter.Interval);
        return this;
    }

    private void Step(DateTimeOffset due, double faultChance)
    {
        Pass(due - Now);
        Meter.Use(due);
        if (random.NextDouble() < faultChance)
            Begin(random.GetItems(Enum.GetValues<MeterFault>(), 1)[0]);
        Report();
        Pass(BurstTime);
        if (!IsAgentDown)
            MaxExcessKwh = Math.Max(MaxExcessKwh, rig.Kwh - TrueKwh);
        foreach (var fault in readingsLeft.Keys.ToList())
        {
            if (--readingsLeft[fault] == 0)
                End(fault);
        }
    }

    private void Begin(MeterFault fault)
    {
        var needsRegister = fault is MeterFault.Zeros or MeterFault.SlippedPoint or MeterFault.PartMissing
            or MeterFault.Reset or MeterFault.Swap;

        // Without a stamp, nothing can tell a late or repeated interval from a new one.
        var needsStamp = fault is MeterFault.SentAfterwards or MeterFault.Repeat && Meter.Values != ReadingKind.Register;
        if (Lasts(fault) || (needsRegister && Meter.Values != ReadingKind.Register) || (needsStamp && !Meter.IsStamped)
            || (fault is MeterFault.Restart or MeterFault.Crash && IsAgentDown))
        {
            return;
        }
        Faults.Add(fault);
        var longRun = 1 + (int)(Math.Pow(random.NextDouble(), 2) * (TimeSpan.FromHours(8) / Meter.Interval));
        readingsLeft[fault] = fault is MeterFault.Garbled ? random.Next(1, 4)
            : fault is MeterFault.Reset or MeterFault.Swap or MeterFault.Repeat ? 1
            : longRun;
        switch (fault)
        {
            case MeterFault.SlippedPoint:
                slipFactor = random.GetItems<double>([10, 100, 1000, 0.1, 0.001], 1)[0];
                break;
            case MeterFault.PartMissing:
                missingPartKwh = Math.Round(Meter.Value * (0.2 + 0.6 * random.NextDouble()));
                break;
            case MeterFault.Reset:
                Meter.Reset();
                break;
            case MeterFault.Swap:
                Meter.Swap();
                break;
            case MeterFault.Restart:
                rig.Stop();
                break;
        }
    }

    private void End(MeterFault fault)
    {
        readingsLeft.Remove(fault);
        if (fault is MeterFault.Restart or MeterFault.Crash)
            rig.Restart(minutesDown: 0);
    }

    private bool Lasts(MeterFault fault) => readingsLeft.ContainsKey(fault);

    private void Pass(TimeSpan span)
    {
        if (IsAgentDown)
            rig.Bench.Time.Advance(span);
        else
            rig.Pass(span);
    }

    private void Report()
    {
        var reading = (Now, Shown());
        if (Lasts(MeterFault.DropOut) || Lasts(MeterFault.Crash))
            return;
        if (Lasts(MeterFault.Queue) || Lasts(MeterFault.SentAfterwards) || Lasts(MeterFault.Restart))
        {
            queue.Add(reading);
            return;
        }

        // A broker's queue comes first. A logger sends what was missed after its newest reading.
        var isSentAfterwards = queue.Count > 0 && MeterFault.SentAfterwards
            == Faults.FindLast(fault => fault is MeterFault.Queue or MeterFault.Restart or MeterFault.SentAfterwards);
        queue.Insert(isSentAfterwards ? 0 : queue.Count, reading);
        if (Lasts(MeterFault.Repeat))
            queue.Insert(random.Next(2) == 0 ? 0 : queue.Count, previous);
        foreach (var (at, value) in queue)
        {
            var json = FormattableString.Invariant($$"""{"v":{{value}}{{(Meter.IsStamped ? $",\"t\":{at.ToUnixTimeSeconds()}" : "")}}}""");
            rig.Deliver(new IncomingMessage(Rig.Topic, Encoding.UTF8.GetBytes(json), IsRetained: false));
        }
        queue.Clear();
        previous = reading;

        // A crash goes back to the last commit, which is at most a few readings old.
        if (faultsPerDay > 0 && random.Next(4) == 0)
            rig.Bench.Commit();
    }

    private double Shown() =>
        Lasts(MeterFault.Garbled) ? Garbled()
        : Lasts(MeterFault.Zeros) ? 0
        : Lasts(MeterFault.SlippedPoint) ? Math.Round(Meter.Value * slipFactor, 6)
        : Lasts(MeterFault.PartMissing) ? Math.Max(0, Math.Round(Meter.Value - missingPartKwh, 6))
        : Meter.Value;

    // A false power or interval that a real load could give cannot be told from one, so these are 30 times the meter's size or more.
    private double Garbled() => Math.Round(
        random.Next(5) switch
        {
            0 => random.GetItems<double>([65_535, 4_294_967_295, 2_147_483.647, -1], 1)[0],
            _ when Meter.Values != ReadingKind.Register => Math.Max(Meter.SizeKw, 3) * 30 * Math.Pow(1e5, random.NextDouble()),
            1 => 0,
            2 => Meter.Value * 2 * random.NextDouble(),
            3 => Math.Pow(1e7, random.NextDouble()),
            _ => Meter.Value + Meter.SizeKw * Meter.Interval.TotalHours * Math.Pow(1000, random.NextDouble()),
        },
        3);

    private bool HasReason(DateTimeOffset since) => rig.Report is var report
        && (report.Problem is not null || report.WaitingReason is not null || report.Counters.Notes?.Any(note => note.At >= since) == true);

    private TimeSpan Observed() => TimeSpan.FromSeconds(
        rig.Bench.Bookings().Sum(booking => booking.ObservedSeconds) + rig.Bench.Commit().Slices.Sum(span => span.ObservedSeconds));
}
