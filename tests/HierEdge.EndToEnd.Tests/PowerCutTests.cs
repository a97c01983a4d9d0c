using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace HierEdge.EndToEnd.Tests;

/// <summary>Cuts the power of a real kernel and ext4 while the agent counts. HIEREDGE_POWER_CUTS says how often.</summary>
public sealed partial class PowerCutTests(ITestOutputHelper output)
{
    private const string Site = """
        [site]
        id = "vm"
        timezone = "Europe/Athens"

        [storage]
        directory = "/data/store"
        commit_seconds = 1

        [[meter]]
        node = "a"
        pulses_per_kwh = 1000
        gpio = { line = 0 }

        [[meter]]
        node = "b"
        pulses_per_kwh = 1000
        gpio = { line = 1 }
        """;

    // Each import changes a stored day, so the cut also falls among writes to the database, not only to the high-water files.
    private const string Script = """
        echo "status: $(hieredge status --config site.toml --format json)"
        echo "hours: $(hieredge export --config site.toml --format json 2>/dev/null | tr -d '\n')"
        : >log
        hieredge run --config site.toml 2>>log & agent=$!
        until grep -q "is counting" log; do
          kill -0 $agent || { cat log; exit 1; }
          sleep 1
        done
        while true; do pulse 0 100 30; done &
        while true; do pulse 1 100 50; done &
        while true; do
          printf 'timestamp,old\n2020-01-01T00:00:00Z,%d\n2020-01-01T01:00:00Z,1\n' $((imports += 1)) |
            hieredge import - --config site.toml >/dev/null 2>&1
        done &
        while true; do mosquitto_sub -h 127.0.0.1 -v -t 'hieredge/vm/point/energy_kwh/#' || sleep 1; done | while read -r line; do
          echo "published $line;"
          case $line in */total*) [ "$line" = "$last" ] && continue; last=$line ;; *) continue ;; esac
          if [ $((totals += 1)) = 3 ]; then
            while usleep 50000; do echo "tick $((ticks += 1));"; done &
          fi
        done
        """;

    [Fact]
    public async Task After_each_power_cut_the_store_opens_and_no_total_is_below_the_last_one_published()
    {
        var cuts = int.Parse(Environment.GetEnvironmentVariable("HIEREDGE_POWER_CUTS") ?? "2", CultureInfo.InvariantCulture);
        var subscriber = Needs.Program("mosquitto_sub", "mosquitto-clients");
        using var folder = new TemporaryFolder();
        var random = new Random(cuts);
        Dictionary<string, double> published = new() { ["a"] = 0, ["b"] = 0, ["total"] = 0 };
        for (var boot = 0; boot <= cuts; boot++)
        {
            using var vm = new GatewayVm(
                Script, new Dictionary<string, string> { ["site.toml"] = Site }, folder.PathOf("disk"), subscriber);
            if (boot > 0)
                await CheckStoreAsync(vm, published);
            if (boot == cuts)
                return;

            await vm.LineAsync($"tick {random.Next(1, 40)};");
            await vm.CutPowerAsync();
            var before = published["total"];
            foreach (var message in Published().Matches(vm.Transcript).Select(match => match.Groups))
            {
                var (node, kwh) = (message[1].Value, double.Parse(message[2].Value, CultureInfo.InvariantCulture));
                Assert.True(kwh >= published[node], $"{node} fell from {published[node]} to {kwh}:\n{vm.Transcript}");
                published[node] = kwh;
            }
            Assert.True(published["total"] > before, $"Nothing was counted:\n{vm.Transcript}");
        }
    }

    [GeneratedRegex(@"published hieredge/vm/point/energy_kwh/(\w+) ([\d.]+);")]
    private static partial Regex Published();

    private async Task CheckStoreAsync(GatewayVm vm, Dictionary<string, double> published)
    {
        var (status, hours) = (await JsonAsync(vm, "status: "), (await JsonAsync(vm, "hours: ")).GetProperty("hours"));
        Assert.Null(status.GetProperty("disk").GetProperty("last_recovery").GetString());
        foreach (var meter in status.GetProperty("meters").EnumerateArray())
        {
            var (node, kwh) = ($"{meter.GetProperty("node")}", meter.GetProperty("energy_kwh").GetDouble());
            output.WriteLine($"{node}: published {published[node]}, stored {kwh}");
            Assert.True(kwh >= published[node], $"{node} was published as {published[node]}, but the store has {kwh}.");
            var booked = hours.EnumerateArray().Where(hour => hour.GetProperty("node").ValueEquals(node));
            Assert.Equal(kwh, booked.Sum(hour => hour.GetProperty("kwh").GetDouble()), 1e-6);
        }
    }

    private static async Task<JsonElement> JsonAsync(GatewayVm vm, string label)
    {
        var line = await vm.LineAsync(label);
        Assert.True(line.EndsWith('}'), $"The store did not open:\n{vm.Transcript}");
        return JsonElement.Parse(line[line.IndexOf('{')..]);
    }
}
