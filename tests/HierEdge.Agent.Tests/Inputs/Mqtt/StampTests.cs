using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Protocols.Mqtt;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Inputs.Readings;

namespace HierEdge.Agent.Tests.Inputs.Mqtt;

/// <summary>A logger takes a reading each quarter of an hour from 09:00, and the load is 4 kW unless a test says otherwise.</summary>
public sealed class StampTests
{
    private static readonly string[] FourHours = ["09:00 4 kWh 100%", "10:00 4 kWh 100%", "11:00 4 kWh 100%", "12:00 4 kWh 100%"];

    [Theory]
    [InlineData("register")]
    [InlineData("energy")]
    [InlineData("power")]
    public void Queued_readings_land_in_their_own_hours(string values)
    {
        var rig = Logger(values);
        for (var quarter = 0; quarter <= 16; quarter++)
        {
            foreach (var sent in quarter == 14 ? Enumerable.Range(3, 12) : quarter is < 3 or > 14 ? [quarter] : [])
                rig.Send(Message(sent, values switch { "register" => 5000 + sent, "energy" => Math.Min(sent, 1), _ => 4 }));
            rig.Wait(15);
        }

        Assert.Equal(FourHours, rig.Hours());
    }

    [Fact]
    public void Queued_readings_without_a_stamp_are_placed_by_the_usual_interval_and_marked()
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "register", path = "kwh" }""", "max_kw = 10");
        for (var quarter = 0; quarter <= 16; quarter++)
        {
            foreach (var sent in quarter == 14 ? Enumerable.Range(3, 12) : quarter is < 3 or > 14 ? [quarter] : [])
                rig.Send(Message(sent, 5000 + sent));
            rig.Wait(15);
        }

        Assert.Equal(FourHours, rig.Hours().Select(hour => hour.Replace(" estimated", "", StringComparison.Ordinal)));
        Assert.EndsWith("estimated", rig.Hours()[1]);
    }

    [Theory]
    [InlineData("register")]
    [InlineData("energy")]
    public void Missed_readings_that_are_sent_afterwards_count_once_and_in_their_own_hours(string values)
    {
        var rig = Logger(values);
        double[] used = [0, 1, 1, 1, 0.5, 2, 2, 1, 0.5, 0.5, 0.5];
        void Send(int quarter, double thenMinutes)
        {
            rig.Send(Message(quarter, values == "register" ? 5000 + used[..(quarter + 1)].Sum() : used[quarter]));
            rig.Wait(thenMinutes);
        }

        Send(0, 15);
        Send(1, 105);
        Send(8, 1);
        foreach (var missed in (int[])[2, 3, 4, 5, 6, 7, 3, 7])
            Send(missed, 1);
        rig.Wait(6);
        Send(9, 15);
        Send(10, 1);

        Assert.Equal(10, rig.Kwh);
        Assert.Equal(
            ["09:00 3.5 kWh 100%", "10:00 5.5 kWh 100%", "11:00 1 kWh 50%"],
            rig.Hours().Select(hour => hour.Replace(" estimated", "", StringComparison.Ordinal)));
    }

    [Fact]
    public void Missed_readings_without_a_stamp_are_not_counted_again()
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "register" }""", "max_kw = 10");

        rig.Every(15, 5000);
        rig.Every(105, 5001);
        rig.Every(1, 5008, 5002, 5003, 5004, 5005, 5006, 5007);
        rig.Wait(8);
        rig.Every(15, 5009, 5010);

        Assert.Equal(10, rig.Kwh);
    }

    [Theory]
    [InlineData("energy")]
    [InlineData("power")]
    public void Readings_that_the_broker_kept_during_a_restart_count_once(string values)
    {
        var rig = Logger(values);
        string Of(int quarter) => Message(quarter, values == "power" ? 4 : Math.Min(quarter, 1));
        for (var quarter = 0; quarter <= 4; quarter++)
        {
            rig.Send(Of(quarter));
            rig.Wait(15);
        }
        rig.Stop();
        rig.Restart(minutesDown: 165);

        foreach (var quarter in Enumerable.Range(4, 13))
            rig.Deliver(new IncomingMessage(Rig.Topic, System.Text.Encoding.UTF8.GetBytes(Of(quarter)), false) { IsQueued = true });
        rig.Wait(1);

        Assert.Equal(FourHours, rig.Hours());
    }

    [Theory]
    [InlineData("register")]
    [InlineData("energy")]
    public void Queued_readings_that_come_before_the_clock_is_set_land_in_their_own_hours(string values)
    {
        var rig = Logger(values);
        double[] used = [0, 1, 1, 1, 1, 2, 2, 2, 2, 0.5, 0.5, 0.5, 0.5];
        SendAcrossReboot(rig, quarter => values == "register" ? 5000 + used[..(quarter + 1)].Sum() : used[quarter]);
        rig.Wait(1);
        rig.Bench.Time.Synchronise();
        rig.Wait(2);

        Assert.Equal(["09:00 4 kWh 100%", "10:00 8 kWh 100%", "11:00 2 kWh 100%"], rig.Hours());
    }

    [Fact]
    public void Intervals_that_are_sent_again_count_once_although_the_clock_is_not_set()
    {
        var rig = Logger("energy");
        SendAcrossReboot(rig, quarter => Math.Min(quarter, 1));
        rig.Wait(15);
        Assert.Equal(12, rig.Kwh);

        rig.Bench.Time.Synchronise();
        rig.Wait(1);
        foreach (var quarter in (int[])[11, 12, 13, 12])
            rig.Send(Message(quarter, 1));
        Assert.Equal(13, rig.Kwh);
    }

    [Fact]
    public void Intervals_that_were_counted_before_time_path_was_set_are_not_counted_again()
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "energy", path = "kwh" }""", "max_kw = 10");
        rig.Every(15, string.Join(' ', Enumerable.Range(0, 4).Select(quarter => Message(quarter, 1))));
        rig.Stop();
        rig.Restart(minutesDown: 30, Logger("energy").Bench.Site.Meters[0]);

        foreach (var quarter in (int[])[6, 1, 2, 4, 5])
            rig.Send(Message(quarter, 1));

        Assert.Equal(7, rig.Kwh);
    }

    [Fact]
    public void A_late_reading_takes_nothing_from_hours_that_were_placed_before_the_clock_was_set()
    {
        var rig = Logger("register");
        rig.Every(15, string.Join(' ', Enumerable.Range(0, 5).Select(quarter => Message(quarter, 5000 + quarter))));
        rig.Stop();
        rig.Bench.Time.Reboot(TimeSpan.FromHours(5), believing: rig.Bench.Time.TrueNow);
        rig.Restart(minutesDown: 105);
        rig.Every(15, $"{Message(32, 5008)} {Message(33, 5009)} {Message(34, 5010)} {Message(35, 5011)}");
        rig.Bench.Time.Synchronise();
        rig.Wait(1);

        rig.Every(1, $"{Message(36, 5012)} {Message(5, 5008)}");

        Assert.DoesNotContain(rig.Hours(), hour => hour.Contains('-'));
    }

    [Theory]
    [InlineData("register", 12)]
    [InlineData("register", 99)]
    [InlineData("register", 108)]
    [InlineData("energy", 12)]
    [InlineData("power", 12)]
    public void One_wrong_stamp_in_a_backlog_leaves_the_other_readings_in_their_hours(string values, int stampedAs)
    {
        var rig = Logger(values);
        rig.Wait(48 * 60);

        for (var quarter = 0; quarter <= 192; quarter++)
        {
            var value = values switch { "register" => 5000 + quarter, "energy" => Math.Min(quarter, 1), _ => 4 };
            rig.Send(quarter != 100 ? Message(quarter, value)
                : stampedAs == 12 ? $$"""{"timestamp":12,"kwh":{{value}}}"""
                : Message(stampedAs, value));
        }
        rig.Wait(1);

        Assert.Equal(192, rig.Kwh);
        var measured = rig.Hours().Where(hour => !hour.Contains("estimated")).ToList();
        Assert.InRange(measured.Count, 44, 48);
        Assert.All(measured, hour => Assert.EndsWith(" 4 kWh 100%", hour));
    }

    [Theory]
    [InlineData(0, 6, 0, 192)]
    [InlineData(39, 64, 0, 192)]
    [InlineData(39, 100, 0, 192)]
    [InlineData(39, 200, 200, 152)]
    public void A_false_reading_is_not_settled_by_a_pause_nor_by_an_outage_before_it(int missed, int falseKwh, int swapKwh, double kwh)
    {
        var rig = Logger("register");
        rig.Wait(48 * 60);

        foreach (var quarter in Enumerable.Range(0, 193).Except(Enumerable.Range(100 - missed, missed)))
        {
            rig.Send(Message(quarter, 5000 + quarter + (quarter == 100 ? falseKwh : quarter > 100 ? swapKwh : 0)));
            rig.Wait(quarter == 100 ? 0.25 : 0);
        }

        Assert.Equal(kwh, rig.Kwh);
        Assert.All(rig.Hours(), hour => Assert.Matches(@" (4 kWh 100%|\d kWh \d\d%)", hour));
    }

    [Theory]
    [InlineData("0", "is too old to be true")]
    [InlineData("\"1970-01-01T00:00:09\"", "is too old to be true")]
    [InlineData("\"2026-03-02T15:00:00Z\"", "is in the future")]
    [InlineData("4102444800000", "is in the future")]
    [InlineData("\"soon\"", "'soon' is no Unix time or ISO 8601 stamp")]
    public void A_stamp_that_cannot_be_true_gives_way_to_the_time_of_arrival(string stamp, string note)
    {
        var rig = Logger("register");

        rig.Every(15, string.Join(' ', Enumerable.Range(0, 5).Select(quarter => $$"""{"timestamp":{{stamp}},"kwh":{{5000 + quarter}}}""")));

        Assert.Equal(FourHours[..1], rig.Hours());
        Assert.Contains(note, rig.Reasons);
        Assert.Null(rig.Report.Problem);
    }

    [Theory]
    [InlineData("1772442000")]
    [InlineData("1772442000000")]
    [InlineData("2026-03-02T09:00:00Z")]
    [InlineData("2026-03-02T14:30:00.000+05:30")]
    [InlineData("2026-03-02 11:00:00")]
    public void A_stamp_is_a_Unix_time_or_ISO_8601_and_is_local_if_it_names_no_zone(string text) =>
        Assert.Equal(LedgerBench.Nine, MessageStamp.Parse(text, TimeZoneInfo.FindSystemTimeZoneById("Europe/Athens"), LedgerBench.Nine));

    [Theory]
    [InlineData("""{"kwh":0.25,"sample_time":900}""", 2.5, 0)]
    [InlineData("""{"kwh":0.25,"boot_time":1772000000}""", 2.5, 0)]
    [InlineData("""{"kwh":0.25,"time":"2026-03-02T09:00:00Z"}""", 0.25, 9)]
    public void Equal_messages_are_repeats_only_if_they_hold_a_real_stamp(string payload, double kwh, int rejected)
    {
        var rig = Rig.Of("""mqtt = { topic = "meter", values = "energy", path = "kwh" }""");

        rig.Every(15, string.Join(' ', Enumerable.Repeat(payload, 10)));

        Assert.Equal((kwh, rejected, rejected > 0), (rig.Kwh, rig.Report.Counters.Rejected, rig.Reasons.Contains("same time stamp")));
    }

    /// <summary>The gateway is off from 10:15 to 12:00 and has no clock battery. The logger then sends everything since 09:45.</summary>
    private static void SendAcrossReboot(Rig rig, Func<int, double> valueOf)
    {
        rig.Every(15, string.Join(' ', Enumerable.Range(0, 5).Select(quarter => Message(quarter, valueOf(quarter)))));
        rig.Stop();
        rig.Bench.Time.Reboot(TimeSpan.FromMinutes(105), believing: rig.Bench.Time.TrueNow);
        rig.Restart(minutesDown: 0);
        foreach (var quarter in Enumerable.Range(3, 10))
            rig.Send(Message(quarter, valueOf(quarter)));
    }

    private static Rig Logger(string values) =>
        Rig.Of($$"""mqtt = { topic = "meter", values = "{{values}}", path = "kwh", time_path = "timestamp" }""", "max_kw = 10");

    private static string Message(int quarter, double value) => FormattableString.Invariant(
        $$"""{"timestamp":{{LedgerBench.Nine.AddMinutes(15 * quarter).ToUnixTimeSeconds()}},"kwh":{{value}}}""");
}
