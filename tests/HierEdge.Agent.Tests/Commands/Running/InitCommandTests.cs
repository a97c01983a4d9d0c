using System.Text.RegularExpressions;
using HierEdge.Agent.Commands.Running;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Outputs.Led;

namespace HierEdge.Agent.Tests.Commands.Running;

public sealed partial class InitCommandTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task It_creates_the_folder_and_a_site_file_whose_store_lies_beside_it()
    {
        var path = folder.PathOf("new folder/site.toml");

        var result = (await Cli.RunAsync("init", "--config", path, "--id", "athens-1", "--timezone", "Europe/Athens")).AssertSucceeded();

        var site = SiteFile.Load(path);
        Assert.Equal(("athens-1", "Europe/Athens", folder.PathOf("new folder/store")), (site.Id, site.TimeZone.Id, site.StorageDirectory));
        Assert.Contains($"hieredge doctor --config '{path}'", result.Out);
        Assert.Contains($"hieredge run --config '{path}'", result.Out);
    }

    [Fact]
    public async Task The_id_and_zone_default_to_the_machines()
    {
        (await Cli.RunAsync("init", "--config", folder.PathOf("site.toml"))).AssertSucceeded();

        var site = SiteFile.Load(folder.PathOf("site.toml"));
        Assert.Equal(InitCommand.IdOfHost(Environment.MachineName), site.Id);
        Assert.Equal(TimeZoneInfo.Local.BaseUtcOffset, site.TimeZone.BaseUtcOffset);
    }

    [Theory]
    [InlineData("gateway-3", "gateway-3")]
    [InlineData("a/b", "my-site")]
    public void A_host_name_is_the_id_if_it_can_be(string hostName, string id) => Assert.Equal(id, InitCommand.IdOfHost(hostName));

    [Fact]
    public void In_etc_it_is_written_for_the_service()
    {
        var site = SiteFile.Parse(InitCommand.Sample(Site.DefaultFilePath, "a", "UTC"), Site.DefaultFilePath);

        Assert.Equal("/var/lib/hieredge", site.StorageDirectory);
        Assert.EndsWith("sudo systemctl restart hieredge", InitCommand.NextSteps(Site.DefaultFilePath, hasService: true));
        Assert.EndsWith("sudo hieredge run", InitCommand.NextSteps(Site.DefaultFilePath, hasService: false));
    }

    [Fact]
    public async Task A_file_is_replaced_only_with_force()
    {
        var mine = new string('x', 10_000);
        var path = folder.Write("site.toml", mine);

        (await Cli.RunAsync("init", "--config", path)).AssertRefused(path, "--force");
        Assert.Equal(mine, File.ReadAllText(path));

        (await Cli.RunAsync("init", "--config", path, "--id", "new", "--force")).AssertSucceeded();
        Assert.Equal("new", SiteFile.Load(path).Id);
    }

    [Theory]
    [InlineData("site.toml", "--id", "a\"b", "--id")]
    [InlineData("site.toml", "--timezone", "Europe/Athen", "Europe/Athens")]
    [InlineData("sites/", "--id", "a", "not a file name")]
    public async Task Bad_input_writes_nothing(string file, string option, string value, string phrase)
    {
        (await Cli.RunAsync("init", "--config", folder.PathOf(file), option, value)).AssertRefused(phrase);

        Assert.Empty(Directory.EnumerateFileSystemEntries(folder.Root));
    }

    [Fact]
    public void The_samples_options_are_valid_one_paragraph_at_a_time_and_all_together()
    {
        var paragraphs = InitCommand.Sample(Site.DefaultFilePath, "a", "UTC").Split("\n\n");
        Site Enable(Func<string, bool> isChosen) => SiteFile.Parse(
            string.Join("\n\n", paragraphs.Select(each => isChosen(each) ? OptionMark().Replace(each, "") : each)), "site.toml");

        Assert.All(paragraphs, paragraph => Enable(each => each == paragraph));
        var site = Enable(each => !each.Contains("#port = 1883")); // A url replaces the port.

        Assert.Equal((5, true, false), (site.Meters.Count, site.ClockDeclaredTrusted, site.Mqtt.IsEmbedded));
        Assert.NotNull(site.Temperature);
        Assert.NotNull(site.Settings<StatusLed>());
    }

    [Fact]
    public void Every_example_site_is_valid()
    {
        var examples = Directory.GetFiles(Path.Combine(Needs.RepositoryRoot, "firmware-config", "examples"));

        Assert.NotEmpty(examples);
        Assert.All(examples, path => Assert.Equal("/var/lib/hieredge", SiteFile.Load(path).StorageDirectory));
    }

    // Prose has a space after its #, and an option has none.
    [GeneratedRegex(@"^#(?=\S)", RegexOptions.Multiline)]
    private static partial Regex OptionMark();
}
