using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.History;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Inputs.Remote;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tests.Hosting;
using HierEdge.Agent.Tests.Outputs.Mqtt;
using static HierEdge.Agent.Tests.Counting.LedgerBench;

namespace HierEdge.Agent.Tests.History;

public sealed class CorrectionTests
{
    private static readonly HourPeriod FirstHour = new(Nine, Nine.AddHours(1));

    [Theory, InlineData(0.25), InlineData(null)]
    public void A_late_booking_leaves_a_corrected_hour_alone_and_is_logged(double? kwh)
    {
        using var site = new CountingSite();
        site.Start("hvac");
        var started = site.Time.SinceBoot();
        site.Count(minutes: 70);
        new Correction("hvac", FirstHour, kwh).Apply(site.Store);
        double[] expected = kwh is { } corrected ? [corrected, 0.1] : [0.1];

        site.Store.Ledger.Inputs[0].Pulse(started + TimeSpan.FromMinutes(30));
        site.Store.Ledger.Tick();
        Assert.Equal(expected, site.Kwh("hvac"));
        site.Store.Commit();

        Assert.Equal(expected, site.Kwh("hvac"));
        Assert.Contains("0.001 kWh came late", Assert.Single(site.Rig.Messages));
        Assert.Equal(0.701, site.Total("hvac"));
    }

    [Fact]
    public void The_open_hour_is_refused()
    {
        using var site = new CountingSite();
        site.Start("hvac");
        site.Count(minutes: 59);

        Assert.Contains("is not over", Assert.Throws<InputException>(() => new Correction("hvac", FirstHour, 1).Apply(site.Store)).Message);
    }

    [Fact]
    public void After_a_power_cut_a_correction_is_absent_or_whole_and_waits_to_be_published()
    {
        var period = new HourPeriod(Nine.AddDays(-1), Nine.AddHours(2));
        var wasCut = true;
        for (var operations = 0; wasCut; operations++)
        {
            using var site = new CountingSite(operations);
            site.Start("hvac");
            site.Count(minutes: 130);
            site.Rig.Disk.CutAfter(operations);
            wasCut = Record.Exception(() => new Correction("hvac", period, 52).Apply(site.Store)) is not null;
            site.Rig.Disk.PowerCut();
            site.Rig.Disk.CancelFaults();

            site.Start("hvac");

            var isCorrected = !wasCut || site.Kwh("hvac")[0] == 2;
            Assert.Equal(isCorrected ? [.. Enumerable.Repeat(2.0, 11), 0.1] : [0.6, 0.6, 0.1], site.Kwh("hvac"));
            Assert.True(!isCorrected || site.Store.Delivered.Corrected.Contains(period));
        }
    }

    [Fact]
    public async Task Only_the_corrected_hours_are_sent_again_even_across_a_lost_connection()
    {
        var bench = new PublishingBench();
        for (var hour = 0; hour < 200; hour++)
            bench.Book(hour, "ups", 1);
        await bench.FlushAsync();

        bench.Delivered.Republish(new HourPeriod(Nine.AddHours(10), Nine.AddHours(17)));
        bench.Link.Drops = () => bench.Link.Arrived.Count == 205;
        await bench.FlushAsync();
        bench.Link.Connect();
        await bench.FlushAsync();

        var starts = bench.Link.Arrived.Skip(200)
            .Select(message => JsonElement.Parse(message.Payload).GetProperty("start").GetDateTimeOffset());
        Assert.Equal(Enumerable.Range(10, 7).Select(hour => Nine.AddHours(hour)), starts.Distinct());
        Assert.Empty(bench.Delivered.Corrected);
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task Subscribers_get_the_meter_and_its_sums_again_and_a_head_office_accepts_a_blank(bool isRunning)
    {
        string[] meters = ["total", "floor/hvac", "floor/ups"];
        await using var agent = new RunningGateway();
        await agent.StartBrokerAsync();
        agent.Start(meters);
        agent.Count(minutes: 60.1, 5000, 3000, 1000);
        await agent.LatestAsync("hourly/other");

        async Task<string[]> CorrectAsync(double? kwh)
        {
            var heard = agent.Heard("hourly/other").Length;
            var request = new CorrectRequest(new Correction("floor/hvac", FirstHour, kwh), DryRun: false);
            if (isRunning)
            {
                new RequestHandler(agent.SiteStore, agent.Gateway).Answer(request);
            }
            else
            {
                await agent.StopAsync();
                using (var stopped = SiteStore.Open(agent.SiteStore.Site, agent.SiteStore.Host))
                    new RequestHandler(stopped, agent: null).Answer(request);
                agent.Start(meters);
            }

            string Latest(string node) => JsonElement.Parse(agent.Heard($"hourly/{node}")[^1]) is var json
                ? $"{json.GetProperty("kwh").GetDouble():0.0} {json.GetProperty("coverage").GetDouble():0.0} {json.GetProperty("origin")}"
                : "";
            string[] nodes = ["floor/hvac", "floor", "other"];
            await agent.UntilAsync(() => nodes.All(node => agent.Heard($"hourly/{node}").Length > heard));
            await agent.UntilAsync(() => agent.SiteStore.Delivered.Corrected is []);
            return [.. nodes.Select(Latest)];
        }

        Assert.Equal(["0.5 1.0 estimated", "1.5 1.0 estimated", "3.5 1.0 estimated"], await CorrectAsync(0.5));
        Assert.Equal(["0.0 0.0 estimated", "1.0 0.5 measured", "0.0 0.0 estimated"], await CorrectAsync(null));

        var blank = agent.Heard("hourly/floor/hvac")[^1];
        Schemas.AssertValid("hourly", blank);
        var input = new RemoteInput("test", "floor/hvac");
        var payload = System.Text.Encoding.UTF8.GetBytes(blank);
        Assert.True(HourMessage.Read(payload, new Meter("branch", input), input, Nine.AddDays(1))?.IsBlank);
    }
}
