using System.Net;
using System.Net.Sockets;

namespace HierEdge.EndToEnd.Tests;

public sealed class StatusPageTests : IDisposable
{
    private const string Markup = """<img src=x onerror="document.title=1"> \ & <b>Αθήνα</b>""";
    private const string Token = "a-token-for-this-test";

    // Pixels of the forecast's colour in the right half of the chart, and of the measurements' in the left, in either theme.
    private const string BothWeeksAreDrawn = """
        [["--measured", 0], ["--accent", 1]].every(([name, side]) => {
          const canvas = document.querySelector("#chart canvas");
          if (!canvas) return false;
          const half = canvas.width >> 1, pixels = canvas.getContext("2d").getImageData(side * half, 0, half, canvas.height).data;
          const colour = parseInt(getComputedStyle(document.body).getPropertyValue(name).trim().slice(1), 16);
          const matches = (_, at) =>
            at % 4 == 0 && pixels[at + 3] > 250 && (pixels[at] << 16 | pixels[at + 1] << 8 | pixels[at + 2]) == colour;
          return pixels.filter(matches).length > 100;
        })
        """;

    private readonly int port = Hieredge.FreePort();
    private readonly TemporaryFolder folder = new();

    private string Url => $"http://127.0.0.1:{port}/";

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_demo_draws_its_chart_within_64_MiB_and_the_page_says_when_it_has_gone()
    {
        using var browser = new Browser();
        using var demo = StartDemo("--timezone", "Asia/Kolkata");
        await demo.LineAsync(Url);

        await browser.OpenAsync(Url, timeZone: "America/Lima");
        await browser.UntilAsync(BothWeeksAreDrawn);
        Assert.Equal(21, await browser.CountAsync("#tree li"));
        Assert.EndsWith(":00", await browser.TextAsync("#figures div:last-child dt"));
        for (var row = 20; row >= 0; row--)
        {
            await browser.EvaluateAsync($"var row = document.querySelectorAll('.node')[{row}]; row.click()");
            await browser.UntilAsync("document.getElementById('about').textContent.startsWith(row.title + ' ')");
        }
        await browser.UntilAsync("document.querySelectorAll('#accuracy tr').length == 4");
        await browser.UntilAsync("parseFloat(document.querySelector('#tree .power').textContent) > 0");
        await browser.ResizeAsync(360, 740);
        await browser.UntilAsync(
            "document.querySelector('#chart canvas').clientWidth < 360 && document.documentElement.scrollWidth <= 360");
        await CheckMetricsAsync("hieredge_forecast_peak_watts{node=\"central/hvac\"}");

        Assert.Empty(browser.Errors);
        TestContext.Current.TestOutputHelper?.WriteLine($"Peak RSS: {demo.PeakRssBytes / 1048576.0:0.0} MiB");
        Assert.InRange(demo.PeakRssBytes, 1, 64 << 20);
        demo.Send(Signal.Terminate);
        (await demo.ExitAsync()).Succeeded();
        await browser.UntilAsync("document.getElementById('unreachable').innerText.includes('unreachable')");
    }

    [Fact]
    public async Task A_large_new_site_behind_a_token_shows_markup_as_text()
    {
        using var browser = new Browser();
        folder.Write("http-token", Token);
        using var agent = Hieredge.Native.Start("run", "--config", WriteSite(meters: 2000, "token_file = \"http-token\""));
        await agent.LineAsync(Url);

        await browser.OpenAsync($"http://anyone:{Token}@127.0.0.1:{port}/#floor0/meter0");
        await browser.UntilAsync("document.getElementById('chart-message').textContent.includes('No forecast yet')");

        foreach (var place in (string[])["#site", "#name", "[aria-current=true] .name"])
            Assert.Equal(Markup, await browser.TextAsync(place));
        Assert.Equal(0, await browser.CountAsync("b, img[src=x]"));
        // The root, the first 100 of 200 floors, the button for more, and the 10 meters of the one open floor.
        Assert.Equal(112, await browser.CountAsync("#tree li"));
        Assert.Empty(browser.Errors);
        await CheckMetricsAsync("""label="<img src=x onerror=\"document.title=1\"> \\ & <b>Αθήνα</b>"} 1""");
        Assert.DoesNotContain(Token, agent.Transcript);
    }

    [Fact]
    public async Task A_head_office_names_its_stale_branch()
    {
        using var browser = new Browser();
        var site = WriteSite(meters: 0, "[[meter]]\nnode = \"attica\"\nremote = { site = \"piraeus\" }");
        using var agent = Hieredge.Native.Start("run", "--config", site);
        await agent.LineAsync(Url);

        await browser.OpenAsync(Url);
        await browser.UntilAsync("document.getElementById('health').textContent.includes('piraeusHas sent no hour yet')");

        Assert.Equal("Fault", await browser.TextAsync("#verdict"));
        Assert.Empty(browser.Errors);
    }

    [Fact]
    public async Task A_port_in_use_stops_the_demo_with_the_flag_but_never_the_agent()
    {
        using var owner = new TcpListener(IPAddress.Loopback, port);
        owner.Start();
        var site = WriteSite(meters: 1);

        using var demo = StartDemo();
        using var agent = Hieredge.Native.Start("run", "--config", site);

        var refusal = await demo.ExitAsync();
        Assert.Equal(2, refusal.ExitCode);
        Assert.Contains("--http-port", refusal.Error);
        Assert.Contains($"127.0.0.1:{port}", await agent.LineAsync("The part 'status page' failed"));
        await agent.LineAsync("is counting");
        agent.Send(Signal.Terminate);
        (await agent.ExitAsync()).Succeeded();
    }

    private RunningProgram StartDemo(params string[] options) =>
        Hieredge.Native.Start(["demo", "--mqtt-port", $"{Hieredge.FreePort()}", "--http-port", $"{port}", .. options]);

    private async Task CheckMetricsAsync(string expected)
    {
        var promtool = Needs.Program("promtool", "prometheus");
        using var client = new HttpClient { DefaultRequestHeaders = { Authorization = new("Bearer", Token) } };
        var metrics = await client.GetStringAsync($"{Url}metrics", TestContext.Current.CancellationToken);

        Assert.Contains(expected, metrics);
        (await RunningProgram.RunAsync("sh", "-c", "\"$0\" check metrics <\"$1\"", promtool, folder.Write("metrics", metrics))).Succeeded();
    }

    private string WriteSite(int meters, string httpKeys = "") => folder.Write("site.toml", $$"""
        site = { id = "test", timezone = "UTC", clock = "trusted", label = '{{Markup}}' }
        storage = { directory = "store" }
        mqtt = { port = {{Hieredge.FreePort()}} }

        [http]
        listen = "127.0.0.1:{{port}}"
        {{httpKeys}}

        """ + string.Concat(Enumerable.Range(0, meters).Select(meter => $$"""
        [[meter]]
        node = "floor{{meter / 10}}/meter{{meter}}"
        label = '{{Markup}}'
        pulses_per_kwh = 1000
        gpio = { chip = "no-such-chip-{{meter / 100}}", line = {{meter % 100}} }

        """)));
}
