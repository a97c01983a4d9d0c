using System.Formats.Tar;
using System.IO.Compression;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace HierEdge.EndToEnd.Tests;

/// <summary>
/// The two promises, for every released version: what it stored still opens whole, and a program written against it still works.
/// The expected answers were recorded with each released binary.
/// </summary>
public sealed partial class ReleasedVersionTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    /// <summary>Without any folder there is still one row, so that the tests skip with a reason instead of vanishing.</summary>
    public static TheoryData<string> Versions => [.. FindVersions().DefaultIfEmpty("VERSION")];

    private string SiteFile => folder.PathOf("site.toml");

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Its_site_file_loads_and_its_store_opens_whole(string version)
    {
        Unpack(version);

        await AssertWholeAsync(version);
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Its_store_is_still_whole_after_the_agent_has_run_on_it(string version)
    {
        Unpack(version);
        var site = File.ReadAllText(SiteFile);
        Assert.Single(BrokerPort().Matches(site));
        File.WriteAllText(SiteFile, BrokerPort().Replace(site, $"port = {Hieredge.FreePort()}"));
        var releasedCommit = File.ReadAllBytes(folder.PathOf("store/high-water"));

        using var agent = Hieredge.Native.Start("run", "--config", SiteFile);
        await agent.LineAsync("Connected to");
        agent.Send(Signal.Terminate);
        (await agent.ExitAsync()).Succeeded();

        Assert.NotEqual(releasedCommit, File.ReadAllBytes(folder.PathOf("store/high-water")));
        await AssertWholeAsync(version);
    }

    [Theory]
    [MemberData(nameof(Versions))]
    public async Task Its_backup_restores_into_an_empty_folder(string version)
    {
        Unpack(version);
        Directory.Delete(folder.PathOf("store"), recursive: true);

        (await Hieredge.Native.RunAsync("restore", folder.PathOf("backup.db"), "--config", SiteFile)).Succeeded();

        await AssertWholeAsync(version);
    }

    // The script watches a demo for 20 seconds, so one run of it serves every version.
    [Fact]
    public async Task No_released_flag_topic_route_field_or_metric_is_lost()
    {
        var released = FindVersions().DefaultIfEmpty("VERSION")
            .SelectMany(version => File.ReadLines(PathOf(version, "surface.txt"))).ToList();
        Needs.Program("mosquitto_sub", "mosquitto-clients");

        var outcome = await RunningProgram.RunAsync(
            Needs.Program("python3", "python3"), Needs.Shared("tools/surface.py"), Hieredge.Native.Path);

        var lost = released.Select(WithoutTimes).Except(outcome.Succeeded().Out.Split('\n').Select(WithoutTimes)).ToList();
        Assert.NotEmpty(released);
        Assert.True(lost.Count == 0, $"The binary has lost:\n{string.Join('\n', lost)}");
    }

    [GeneratedRegex(@"^port = \d+$", RegexOptions.Multiline)]
    private static partial Regex BrokerPort();

    [GeneratedRegex(@"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ")]
    private static partial Regex UtcTime();

    // One route has the coming half hours as its keys. Their form is promised, but not their dates.
    private static string WithoutTimes(string line) => UtcTime().Replace(line, "TIME");

    private static IEnumerable<string> FindVersions()
    {
        var released = new DirectoryInfo(Path.Combine(Needs.RepositoryRoot, "..", "shared", "released"));
        return released.Exists ? released.GetDirectories().Select(version => version.Name).Order(StringComparer.Ordinal) : [];
    }

    private static string PathOf(string version, string file) => Needs.Shared($"released/{version}/{file}");

    private static GZipStream OpenGzip(string path) => new(File.OpenRead(path), CompressionMode.Decompress);

    private void Unpack(string version)
    {
        using var archive = OpenGzip(PathOf(version, "store.tar.gz"));
        TarFile.ExtractToDirectory(archive, folder.Root, overwriteFiles: false);
    }

    private async Task AssertWholeAsync(string version)
    {
        using var hours = new StreamReader(OpenGzip(PathOf(version, "export.json.gz")));
        var releasedExport = JsonElement.Parse(await hours.ReadToEndAsync(TestContext.Current.CancellationToken));
        var releasedTotals = JsonElement.Parse(File.ReadAllText(PathOf(version, "totals.json")));

        var export = await AskAsync("export");
        var status = await AskAsync("status");

        JsonAssert.Includes(releasedExport, export);
        JsonAssert.Includes(releasedTotals, status.GetProperty("meters"));

        // A store that had to be rebuilt did not open whole, even if the rebuild found every hour.
        Assert.Null(status.GetProperty("disk").GetProperty("last_recovery").GetString());
    }

    private async Task<JsonElement> AskAsync(string verb) =>
        JsonElement.Parse((await Hieredge.Native.RunAsync(verb, "--config", SiteFile, "--format", "json")).Succeeded().Out);
}
