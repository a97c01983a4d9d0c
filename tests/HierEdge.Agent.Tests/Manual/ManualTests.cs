using HierEdge.Agent.Commands;
using HierEdge.Agent.Commands.Printing;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Tests.Commands;

namespace HierEdge.Agent.Tests.Manual;

public sealed class ManualTests
{
    private const string SiteHeader = "[site]\nid = \"example\"\ntimezone = \"UTC\"\n";
    private const string OneMeter = "[[meter]]\nnode = \"floor1/east/hvac\"\npulses_per_kwh = 1000\ngpio = { line = 17 }\n";

    [Fact]
    public void Every_site_example_loads()
    {
        var examples = ManualPage.All.SelectMany(page => page.Examples("toml"), (page, toml) => (page.Name, Toml: toml)).ToList();

        Assert.NotEmpty(examples);
        Assert.All(examples, example => SiteFile.Parse(WholeSiteFile(example.Toml), "/srv/etc/site.toml"));
    }

    [Fact]
    public void Every_command_line_parses()
    {
        var lines = ManualPage.All.SelectMany(page => page.CommandLines, (page, args) => (page.Name, Args: args)).ToList();
        var root = CommandLine.CreateRoot(CommandLine.CreateVerbs(new Terminal(TextWriter.Null, TextWriter.Null, Stream.Null)));

        Assert.NotEmpty(lines);
        Assert.All(lines, line => CommandLine.Parse(line.Args, root));
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_every_anchor_to_a_heading()
    {
        var links = ManualPage.All.SelectMany(page => page.RelativeLinks, (page, link) => (Page: page, Link: link)).ToList();

        Assert.NotEmpty(links);
        Assert.Empty(links.Where(link => !Resolves(link.Page, link.Link)).Select(link => $"{link.Page.Name}: {link.Link}"));
    }

    [Fact]
    public void The_README_links_to_every_page()
    {
        var readme = new ManualPage("README.md");

        Assert.Empty(ManualPage.All.Select(page => page.Name).Except([readme.Name, .. readme.RelativeLinks.Select(readme.Resolve)]));
    }

    [Fact]
    public async Task The_spreadsheet_page_shows_what_its_commands_print()
    {
        const string sample = "simulated-office.csv";
        var samplePath = Path.Combine(Needs.RepositoryRoot, "docs", "sample", sample);
        var page = new ManualPage("docs/use/spreadsheet.md");

        var printed = new List<string>();
        foreach (var args in page.CommandLines)
            printed.AddRange((await Cli.RunAsync([.. args.Select(word => word == sample ? samplePath : word)])).AssertSucceeded().Lines);

        var shown = page.Examples("text").SelectMany(block => block.Split('\n')).Except(["", "..."]).ToList();
        Assert.NotEmpty(shown);
        Assert.Empty(shown.Except(printed));
        Assert.Contains(Assert.Single(page.Examples("csv")), File.ReadAllText(samplePath).ReplaceLineEndings("\n"));
    }

    /// <summary>Most examples show only the keys that their page is about, so this adds the required ones.</summary>
    private static string WholeSiteFile(string example) =>
        (example.Contains("[site]", StringComparison.Ordinal) ? "" : SiteHeader)
        + example
        + (example.Contains("[[meter]]", StringComparison.Ordinal) ? "" : OneMeter);

    private static bool Resolves(ManualPage page, string link)
    {
        var target = page.Resolve(link);
        return Path.Exists(Path.Combine(Needs.RepositoryRoot, target))
            && (link.Split('#') is not [_, var anchor] || new ManualPage(target).Anchors.Contains(anchor));
    }
}
