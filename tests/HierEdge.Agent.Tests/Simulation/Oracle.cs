using HierEdge.Agent.Hours;

namespace HierEdge.Agent.Tests.Simulation;

/// <summary>
/// The truth about one meter: a plain list of its pulses in true time, and what the manual promises for them. It shares no
/// arithmetic with the ledger, and takes its hours from the zone's own rules.
/// </summary>
internal sealed class Oracle(string node, double pulsesPerKwh, TimeZoneInfo zone, Tally tally)
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1), ThickestSlice = TimeSpan.FromMinutes(15);

    private readonly List<(DateTimeOffset At, Placing Placing)> pulses = [];
    private readonly HashSet<DateTimeOffset> excusedHours = [], takenBack = [];
    private int owed, settled;
    private long writtenOff;

    private enum Placing
    {
        /// <summary>Counted under a trusted clock.</summary>
        Exact,

        /// <summary>Waiting for the time to be known.</summary>
        Held,

        /// <summary>Was held, and is in its hour unless it lies within a slice of the hour's edge.</summary>
        Moved,

        /// <summary>Either moved or guessed.</summary>
        Doubtful,

        /// <summary>May be in any hour that is marked estimated, and in no other.</summary>
        Guessed,
    }

    public string Node => node;

    public void Pulse(DateTimeOffset at, bool isClockTrusted)
    {
        pulses.Add((at, isClockTrusted ? Placing.Exact : Placing.Held));
        tally.Add("pulses");
    }

    /// <summary>From now on, nothing may lose a pulse that came by this time.</summary>
    public void Owe(DateTimeOffset until)
    {
        while (owed < pulses.Count && pulses[owed].At <= until)
            owed++;
    }

    /// <summary>The time is known and on disk. Pulses that were held for about 72 hours may have been guessed by now.</summary>
    public void ClockKnown(DateTimeOffset now) => Settle(at => now - at < 70 * Hour ? Placing.Moved : Placing.Doubtful);

    public void Rebooted(bool mayHaveKnownTime) => Settle(_ => mayHaveKnownTime ? Placing.Doubtful : Placing.Guessed);

    /// <summary>A clock that was trusted lied, which nothing can notice. Hours near this one need only add up.</summary>
    public void Excuse(DateTimeOffset around)
    {
        for (var hours = -2; hours <= 2; hours++)
            excusedHours.Add(HourOf(around + hours * Hour));
    }

    /// <summary>Checks the total that a start found, and forgets the pulses that it was allowed to lose.</summary>
    public void Restarted(double totalKwh)
    {
        var found = (int)PulsesIn(totalKwh);
        Assert.True(found >= owed, $"{node} lost {owed - found} pulses from before the loss window.");
        Assert.True(found <= pulses.Count, $"{node} gained {found - pulses.Count} pulses.");
        tally.Add("pulses lost inside the window", pulses.Count - found);
        pulses.RemoveRange(found, pulses.Count - found);
        settled = Math.Min(settled, found);
    }

    /// <summary>A restore or a destroyed database took hours back, though never below an earlier copy.</summary>
    public void WriteOff(List<StoredHour> before, List<StoredHour> after, List<StoredHour> copy)
    {
        var (had, has, floor) = (ByHour(before), ByHour(after), ByHour(copy));
        foreach (var hour in had.Keys.Union(has.Keys).Union(floor.Keys))
        {
            var (then, now, copied) = (had.GetValueOrDefault(hour), has.GetValueOrDefault(hour), floor.GetValueOrDefault(hour));
            Assert.True(now >= copied && now <= Math.Max(then, copied), $"{node} at {hour:u}: {then} became {now}; copy {copied}.");
            writtenOff += then - now;
        }
        takenBack.UnionWith(before.Except(after).Concat(after.Except(before)).Select(hour => hour.Start));
    }

    public bool WasTakenBack(DateTimeOffset hour) => takenBack.Contains(hour);

    public void CheckSums(double totalKwh, double kwhInHours)
    {
        Assert.True(PulsesIn(totalKwh) == pulses.Count, $"{node} has a total of {PulsesIn(totalKwh)} pulses, not {pulses.Count}.");
        var expected = pulses.Count - writtenOff;
        Assert.True(PulsesIn(kwhInHours) == expected, $"The hours of {node} hold {PulsesIn(kwhInHours)} pulses, not {expected}.");
    }

    /// <summary>For the end of a run, when everything is booked.</summary>
    public void CheckHours(List<StoredHour> stored)
    {
        Dictionary<DateTimeOffset, long> least = [], most = [];
        foreach (var (at, placing) in pulses.Where(pulse => pulse.Placing != Placing.Guessed))
        {
            var slack = placing == Placing.Exact ? TimeSpan.Zero : ThickestSlice;
            DateTimeOffset[] candidates = [.. new[] { HourOf(at - slack), HourOf(at + slack) }.Distinct()];
            foreach (var hour in candidates)
                most[hour] = most.GetValueOrDefault(hour) + 1;
            if (candidates is [var only] && placing != Placing.Doubtful)
                least[only] = least.GetValueOrDefault(only) + 1;
        }

        Assert.All(stored, hour => Assert.Equal(HourOf(hour.Start), hour.Start));
        var hours = stored.ToDictionary(hour => hour.Start);
        foreach (var start in hours.Keys.Union(least.Keys))
        {
            var hour = hours.GetValueOrDefault(start);
            var (count, low, high) = (PulsesIn(hour.Kwh), least.GetValueOrDefault(start), most.GetValueOrDefault(start));
            if (takenBack.Contains(start) || excusedHours.Contains(start))
            {
                tally.Add(takenBack.Contains(start) ? "hours taken back by a restore or damage" : "hours near a wrong time server");
                continue;
            }
            var isEstimated = hour.Origin == Origin.Estimated;
            tally.Add(isEstimated ? "hours estimated" : low == high ? "hours exact" : "hours bounded");
            Assert.True(
                count >= low && (isEstimated || count <= high),
                $"{node} has {count} pulses at {start:u} ({hour.Origin}), not {low} to {high}.");
        }
    }

    private void Settle(Func<DateTimeOffset, Placing> placing)
    {
        for (; settled < pulses.Count; settled++)
        {
            if (pulses[settled] is (var at, Placing.Held))
                pulses[settled] = (at, placing(at));
        }
    }

    private Dictionary<DateTimeOffset, long> ByHour(List<StoredHour> hours) =>
        hours.ToDictionary(hour => hour.Start, hour => PulsesIn(hour.Kwh));

    private long PulsesIn(double kwh)
    {
        Assert.Equal(Math.Round(kwh * pulsesPerKwh), kwh * pulsesPerKwh, tolerance: 1e-4);
        return (long)Math.Round(kwh * pulsesPerKwh);
    }

    private DateTimeOffset HourOf(DateTimeOffset instant)
    {
        var local = TimeZoneInfo.ConvertTime(instant, zone);
        return new DateTimeOffset(local.Year, local.Month, local.Day, local.Hour, 0, 0, local.Offset).ToUniversalTime();
    }
}
