using System.Text.Json;

namespace HierEdge.EndToEnd.Tests;

public sealed class ReloadTests : IDisposable
{
    private const string Header = """
        site = { id = "vm", timezone = "Europe/Athens" }
        storage = { directory = "/data" }

        """;

    // Line 0 is in every file, and is renamed once. Line 1 comes and goes, and line 2 comes with the last file.
    private const string Script = """
        reloads=0
        reload() {
          cp $1 site.toml
          kill -HUP $agent
          reloads=$((reloads + 1))
          until [ "$(grep -ci reloaded log)" = $reloads ]; do
            kill -0 $agent || { cat log; exit 1; }
            sleep 0.1
          done
        }

        : >log
        cp one.toml site.toml
        hieredge run --config site.toml 2>>log & agent=$!
        until grep -q "is counting" log; do
          kill -0 $agent || { cat log; exit 1; }
          sleep 1
        done

        # Pulses come in bursts of ten for as long as the reloads last.
        : >bursts
        (until [ -e done ]; do pulse 0 10 30; echo >>bursts; done) & sender=$!
        for _ in 1 2 3 4; do
          reload two.toml
          reload wrong.toml
          reload one.toml
        done
        reload renamed.toml
        : >done
        wait $sender

        until hieredge status --config site.toml --format csv | grep -q '^c,counting'; do pulse 2 1 30; sleep 1; done
        kill $agent
        wait $agent
        code=$?
        cat log
        echo "sent: $((10 * $(wc -l <bursts)))"
        echo "status: $(hieredge status --config site.toml --format json | tr -d ' \n')"
        exit $code
        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_line_of_a_real_kernel_is_counted_exactly_through_thirteen_reloads()
    {
        using var vm = new GatewayVm(Script, new Dictionary<string, string>
        {
            ["one.toml"] = Header + Meter("a", 0),
            ["two.toml"] = Header + Meter("b", 1) + Meter("a", 0),
            ["wrong.toml"] = Header + Meter("b", 0) + Meter("a", 0),
            ["renamed.toml"] = Header + Meter("new/a", 0) + "renamed_from = 'a'\n" + Meter("c", 2),
        });

        (await vm.ExitAsync()).Succeeded();

        var status = await vm.LineAsync("status: {");
        var pulses = JsonElement.Parse(status[status.IndexOf('{')..]).GetProperty("meters")[0].GetProperty("pulses").GetInt32();
        Assert.EndsWith($"sent: {pulses}", await vm.LineAsync("sent: "));
        Assert.True(pulses >= 10, vm.Transcript);
        Assert.Contains("The site file was not reloaded", vm.Transcript);
    }

    [Theory]
    [InlineData(Signal.Quit), InlineData(Signal.Abort), InlineData(Signal.Interrupt), InlineData(Signal.PowerFailure)]
    [InlineData(Signal.IllegalInstruction), InlineData(Signal.Trap), InlineData(Signal.BusError), InlineData(Signal.BadSystemCall)]
    public async Task Under_nohup_it_reloads_and_survives_stray_signals_and_any_signal_to_stop_saves_first(Signal last)
    {
        var rest = $$"""
            site = { id = "test", timezone = "UTC" }
            storage = { directory = "store", commit_seconds = 3600 }
            http = { listen = "off" }
            mqtt = { port = {{Hieredge.FreePort()}} }
            """;
        var site = folder.Write("site.toml", rest + "\nmeter = [{ node = 'a', simulated = { kw = 0 } }]");
        using var agent = new RunningProgram(
            "env", "--default-signal", "--ignore-signal=HUP", Hieredge.Native.Path, "run", "--config", site);
        await agent.LineAsync("is counting");

        foreach (var stray in new[] { Signal.User1, Signal.User2, Signal.Pipe, Signal.Alarm, Signal.LastRealTime })
            agent.Send(stray);
        folder.Write("site.toml", rest + "\nmeter = [{ node = 'a', simulated = { kw = 3600 } }]");
        agent.Send(Signal.Hangup);
        await agent.LineAsync("Reloaded");
        double counted;
        do
            counted = await EnergyKwhAsync(site);
        while (counted == 0);
        agent.Send(last);

        (await agent.ExitAsync()).Succeeded();
        Assert.InRange(await EnergyKwhAsync(site), counted, double.MaxValue);
    }

    [Fact]
    public async Task The_demo_ends_when_its_terminal_closes()
    {
        using var demo = new RunningProgram(
            "env", "--default-signal", $"TMPDIR={folder.Root}", Hieredge.Native.Path, "demo",
            "--mqtt-port", $"{Hieredge.FreePort()}", "--http-port", $"{Hieredge.FreePort()}");
        await demo.LineAsync("Ctrl-C stops the demo");

        demo.Send(Signal.Hangup);

        (await demo.ExitAsync()).Succeeded();
        Assert.Empty(Directory.GetDirectories(folder.Root, "hieredge-demo-*"));
    }

    private static string Meter(string node, int line) =>
        $"[[meter]]\nnode = '{node}'\npulses_per_kwh = 1000\ngpio = {{ chip = 'pinctrl-sim', line = {line} }}\n";

    private static async Task<double> EnergyKwhAsync(string site)
    {
        var status = (await Hieredge.Native.RunAsync("status", "--config", site, "--format", "json")).Succeeded();
        return JsonElement.Parse(status.Out).GetProperty("meters")[0].GetProperty("energy_kwh").GetDouble();
    }
}
