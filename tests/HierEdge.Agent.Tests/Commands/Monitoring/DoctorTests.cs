using System.Text.Json;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting.Clock;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Hosting.Doctor;
using HierEdge.Agent.Inputs;
using HierEdge.Agent.Inputs.Mqtt;
using HierEdge.Agent.Inputs.Readings;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Tests.Counting;
using HierEdge.Agent.Tests.Protocols.Mqtt;
using Microsoft.Extensions.Time.Testing;

namespace HierEdge.Agent.Tests.Commands.Monitoring;

public class DoctorTests
{
    [Theory, InlineData(false), InlineData(true)]
    public async Task A_missing_chip_is_the_one_problem_of_a_site_that_is_otherwise_sound(bool isRunning)
    {
        await using var site = new SiteOnDisk();
        if (isRunning)
            await site.StartAgentAsync();
        var (exitCode, findings) = await ExamineAsync(site);

        Assert.Equal(1, exitCode);
        Assert.Equal(2, findings.Count(finding => finding.StartsWith("problem input", StringComparison.Ordinal)));
        Assert.Contains(findings, finding => finding.StartsWith("ok store", StringComparison.Ordinal));
        Assert.Equal(isRunning, Directory.Exists(site.Folder.PathOf("store")));
    }

    [Fact]
    public async Task A_setting_changed_under_a_running_agent_is_noticed_and_a_comment_is_not()
    {
        await using var site = new SiteOnDisk();
        Assert.Contains((await ExamineAsync(site)).Findings, finding => finding.EndsWith($"hieredge run --config {site.Config}"));
        await site.StartAgentAsync();
        File.AppendAllText(site.Config, "\n# A comment.\n");
        Assert.DoesNotContain((await ExamineAsync(site)).Findings, finding => finding.Contains("warning agent"));

        File.AppendAllText(site.Config, "max_kw = 40\n");
        var warning = Assert.Single((await ExamineAsync(site)).Findings, finding => finding.Contains("warning agent"));
        Assert.EndsWith("reload it: run kill -HUP with its process id", warning);
        Assert.Contains("systemctl", AgentAdvice.Reload(SiteFile.Parse(File.ReadAllText(site.Config), Site.DefaultFilePath)));
    }

    [Theory, InlineData(false), InlineData(true)]
    public async Task A_key_that_does_not_fit_the_certificate_is_a_problem(bool isRunning)
    {
        await using var site = new SiteOnDisk();
        using var authority = new Authority();
        var http = $"listen = '127.0.0.1:{Mosquitto.FreePort()}'\n"
            + $"cert_file = '{authority.Issue("one").Certificate}'\nkey_file = '{authority.Issue("other").Key}'";
        File.WriteAllText(site.Config, File.ReadAllText(site.Config).Replace("listen = \"off\"", http));
        if (isRunning)
            await site.StartAgentAsync();

        string[] findings;
        using var patience = new CancellationTokenSource(Eventually.Patience);
        do
            findings = [.. (await ExamineAsync(site)).Findings.Where(finding => finding.Contains("is not the key"))];
        while (findings is [] && !patience.IsCancellationRequested);

        Assert.NotEmpty(findings);
        Assert.All(findings, finding => Assert.StartsWith("problem", finding));
    }

    [Fact]
    public async Task An_agent_without_its_socket_is_not_taken_for_stopped_and_must_not_be_stopped()
    {
        await using var site = new SiteOnDisk();
        await site.StartAgentAsync();
        File.Delete(site.Folder.PathOf("store/agent.sock"));
        var time = new FakeTimeProvider();
        var host = HostServices.Real(new KeptLog()) with { Time = time };
        using var client = new SiteClient(SiteFile.Load(site.Config), host);

        var asking = client.AskAsync(new StatusRequest(), CancellationToken.None);
        var checking = InstallationChecks.RunAsync(SiteFile.Load(site.Config), InputKinds.All, host, CancellationToken.None);
        while (!asking.IsCompleted || !checking.IsCompleted)
        {
            time.Advance(TimeSpan.FromSeconds(1));
            await Task.Yield();
        }

        var refusal = await Assert.ThrowsAsync<FailureException>(() => asking);
        Assert.Matches("^An agent runs .* cannot reach it.* Do not stop", refusal.Message);
        Assert.Equal(Finding.Problem("agent", refusal.Message), Assert.Single(await checking));
        await site.StopAgentAsync();
        Assert.Null(SiteClient.WhyAgentIsUnreachable(SiteFile.Load(site.Config)));
    }

    [Fact]
    public async Task A_wrong_site_file_is_a_finding_too()
    {
        await using var site = new SiteOnDisk("Europe/Athen");
        var (exitCode, findings) = await ExamineAsync(site);
        Assert.Equal(2, exitCode);
        Assert.Contains("Did you mean 'Europe/Athens'", Assert.Single(findings));
    }

    [Fact]
    public async Task An_overwritten_page_is_found()
    {
        await using var site = new SiteOnDisk();
        var rows = Enumerable.Range(0, 24 * 400).Select(hour => $"{LedgerBench.Nine.AddHours(-hour):s}Z,1\n");
        (await site.ImportAsync($"timestamp,floor1/hvac\n{string.Concat(rows)}")).AssertSucceeded();
        using (var store = File.OpenHandle(site.Folder.PathOf("store/store.db"), access: FileAccess.Write))
            RandomAccess.Write(store, new byte[8192], RandomAccess.GetLength(store) / 8192 / 2 * 8192);

        var (_, findings) = await ExamineAsync(site);
        Assert.Matches(
            "^(problem store The store is damaged|warning store .*rebuilt)",
            Assert.Single(findings, finding => finding.Contains(" store ")));
    }

    [Fact]
    public async Task A_taken_port_and_a_wrong_password_are_named()
    {
        using var folder = new TemporaryFolder();
        using var mosquitto = new Mosquitto();
        await mosquitto.StartAsync(mosquitto.OnlyUser("gateway", "right"));
        var embedded = new MqttSettings { Port = mosquitto.Port };
        var login = embedded with { IsEmbedded = false, Username = "gateway", PasswordFile = folder.Write("password", "wrong") };
        var site = new Site("shop", TimeZoneInfo.Utc, [Hosting.RunningGateway.PulseMeter("hvac")]) { StorageDirectory = folder.Root };
        Task<List<Finding>> CheckAsync(MqttSettings mqtt) => BrokerChecks.RunAsync(site with { Mqtt = mqtt }, null, CancellationToken.None);

        Assert.Collection(
            await CheckAsync(embedded),
            port => Assert.Contains("is in use", port.Message),
            broker => Assert.Contains("wants a login", broker.Message));
        Assert.Contains("password", (await CheckAsync(login))[0].Message);
        folder.Write("password", "right");
        Assert.Equal(Verdict.Ok, (await CheckAsync(login))[0].Level);
    }

    [Theory]
    [InlineData(1000, 60, null)]
    [InlineData(1000, 100, "reaches only 60 kW")]
    [InlineData(10000, 100, "filter of 10 ms")]
    [InlineData(1, 10, "coarse")]
    public void The_pulse_constant_is_checked_against_max_kw(double pulsesPerKwh, double maxKw, string? phrase)
    {
        var findings = MeterChecks.PulseRate(LedgerBench.Pulsed("hvac", pulsesPerKwh) with { MaxKw = maxKw });
        if (phrase is null)
            Assert.Empty(findings);
        else
            Assert.Contains(phrase, Assert.Single(findings).Message);
    }

    [Fact]
    public void Silent_noisy_and_racing_meters_get_a_warning_and_a_healthy_one_none()
    {
        var healthy = new MeterStatus("hvac", MeterState.Counting, null) { Pulses = 50_000, Rejected = 40, LastPulse = LedgerBench.Nine };
        string Warning(MeterStatus meter, int hoursLater = 0) =>
            Assert.Single(MeterChecks.Activity(meter, InputRemedies.ForPulses, LedgerBench.Nine.AddHours(hoursLater))).Message;

        Assert.Empty(MeterChecks.Activity(healthy, InputRemedies.ForPulses, LedgerBench.Nine.AddHours(23)));
        Assert.Contains("silent for 30 hours", Warning(healthy, hoursLater: 30));
        Assert.Contains("nothing counted yet", Warning(healthy with { State = MeterState.Waiting }));
        Assert.Contains("600 spikes", Warning(healthy with { Rejected = 600 }));
        Assert.Contains("faster than max_kw", Warning(healthy with { TooFast = 3 }));
    }

    [Fact]
    public void An_mqtt_meter_gets_advice_on_its_messages_and_none_on_wires()
    {
        var troubled = new MeterStatus("ups", MeterState.Waiting, null) { Rejected = 40, TooFast = 3 };
        var site = new Site("test", TimeZoneInfo.Utc, [new Meter("ups", new MqttInput("meters/ups", ReadingKind.Register))]);
        var status = StatusReader.BeforeFirstRun(site, HostServices.Real(new KeptLog())) with { Meters = [troubled] };
        var findings = new InputChecks(site, status, InputKinds.All).Activity().ToList();

        Assert.Collection(
            findings,
            silent => Assert.Contains("publishes on meters/ups", silent.Message),
            racing => Assert.Contains("unit and values", racing.Message),
            rejecting => Assert.Contains("40 readings", rejecting.Message));
        Assert.All(findings, finding => Assert.DoesNotMatch("wiring|twisted|watch|pulse|filter_ms", finding.Message));
        Assert.DoesNotContain("access rules", findings[0].Message);
        var withOutsideBroker = new InputChecks(site with { Mqtt = RunningLink.At(1883) }, status, InputKinds.All);
        Assert.Contains("access rules", withOutsideBroker.Activity().First().Message);
    }

    [Fact]
    public void An_untrusted_clock_a_nearly_full_disk_and_a_store_in_memory_get_a_remedy()
    {
        Assert.Contains("set-ntp", InstallationChecks.CheckClock(new ClockStatus(LedgerBench.Nine, false, ClockTrust.Untrusted)).Message);
        Assert.Contains("only 50 MB", DiskChecks.Judge("/data", 50_000_000, "ext4").Message);
        Assert.Contains("lost at a reboot", DiskChecks.Judge("/data", 5_000_000_000, "tmpfs").Message);
    }

    private static async Task<(int ExitCode, string[] Findings)> ExamineAsync(SiteOnDisk site)
    {
        var doctor = await site.RunAsync("doctor", "--format", "json");
        var findings = JsonElement.Parse(doctor.Out).GetProperty("findings").EnumerateArray()
            .Select(finding => $"{finding.GetProperty("level")} {finding.GetProperty("check")} {finding.GetProperty("message")}");
        return (doctor.ExitCode, [.. findings]);
    }
}
