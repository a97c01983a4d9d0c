using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using HierEdge.Agent.Commands;
using HierEdge.Agent.Commands.Help;
using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Tests.Commands.Help;

public class HelpTests
{
    public static TheoryData<string> VerbNames => [.. Verbs().Select(verb => verb.Name)];

    [Theory, InlineData(""), InlineData("help"), InlineData("help help"), InlineData("help --help"), InlineData("-h")]
    public async Task Every_way_of_asking_gives_the_overview(string line)
    {
        var run = (await Cli.RunAsync(line.Split(' ', StringSplitOptions.RemoveEmptyEntries))).AssertSucceeded();
        Assert.Equal(await HelpAsync(width: 80), run.Out);
        Assert.Contains("Usage: hieredge COMMAND [options]", run.Out);
        Assert.Empty(run.Error);
    }

    [Theory, MemberData(nameof(VerbNames))]
    public async Task Help_before_a_verb_is_the_same_as_the_option_after_it(string name)
    {
        var run = (await Cli.RunAsync("help", name)).AssertSucceeded();
        Assert.Equal((await Cli.RunAsync(name, "--help")).Out, run.Out);
        Assert.Contains($"Usage: hieredge {name} ", run.Out);
    }

    [Fact]
    public async Task The_overview_lists_every_verb_once_under_a_heading()
    {
        var commandClasses = typeof(CommandLine).Assembly.GetTypes()
            .Where(type => type.GetMethod("Create")?.ReturnType == typeof(Verb))
            .Select(type => type.Name[..^"Command".Length].ToUpperInvariant());
        var sections = Sections(await HelpAsync(width: 80));
        var listed = sections.Where(section => section.Key != "Get help").SelectMany(section => section.Value);

        Assert.Equal(commandClasses.Order(), listed.Select(name => name.Replace("-", "").ToUpperInvariant()).Order());
        Assert.Equal(["init", "doctor", "run"], sections["Set up a gateway"]);
    }

    [Theory, MemberData(nameof(VerbNames))]
    public async Task Every_option_is_listed_once_under_the_heading_of_a_task(string name)
    {
        var sections = Sections(await HelpAsync(width: 80, name));
        var listed = sections.Where(section => section.Key is not ("Arguments" or "Other options")).SelectMany(section => section.Value);

        Assert.Equal(VerbNamed(name).Options.Select(option => option.Name).Order(), listed.Order());
        Assert.Equal(["--help"], sections["Other options"]);
    }

    [Theory, MemberData(nameof(VerbNames))]
    public void Every_description_is_made_of_sentences(string name)
    {
        var verb = VerbNamed(name);
        Symbol[] symbols = [verb, .. verb.Arguments, .. verb.Options];
        Assert.All(symbols, symbol => Assert.Matches(@"^[A-Z].*\.$", symbol.Description));
    }

    [Theory, MemberData(nameof(VerbNames))]
    public void Every_example_is_a_valid_command_line(string name)
    {
        var verb = VerbNamed(name);
        Assert.NotEmpty(verb.Examples);
        foreach (var example in verb.Examples)
        {
            string[] args = [.. CommandLineParser.SplitCommandLine(example).SkipWhile(word => word != name).TakeWhile(word => word != ">")];
            Assert.Empty(verb.Parse(args[1..]).Errors);
        }
    }

    [Theory, InlineData(48), InlineData(60), InlineData(80), InlineData(120)]
    public async Task Wrapping_keeps_lines_within_the_width_and_loses_no_word(int width)
    {
        foreach (var name in Verbs().Select(verb => verb.Name).Append("help"))
        {
            var help = await HelpAsync(width, name);
            Assert.All(help.Split('\n'), line => Assert.True(line.Length <= width, line));
            Assert.Equal(Words(await HelpAsync(width: 1000, name)), Words(help.Replace(" \\\n", "\n")));
        }
    }

    [Fact]
    public async Task A_long_description_hangs_under_its_own_start() => Assert.Contains(
        """

          --format FORMAT  Print the result as table, csv or json.
                           The default is table.

        """,
        await HelpAsync(width: 60, "status"));

    [Fact]
    public async Task On_a_narrow_page_a_description_goes_below_its_option() => Assert.Contains(
        """

          --format FORMAT
              Print the result as table, csv or
              json. The default is table.

        """,
        await HelpAsync(width: 40, "status"));

    [Theory]
    [InlineData("export", "The default is csv.")]
    [InlineData("help", "  forecast [FILE] ")]
    [InlineData("help", "  import FILE ")]
    [InlineData("forecast", "  --explain [NODE] ")]
    public async Task Defaults_are_spelt_as_they_are_typed_and_optional_words_have_brackets(string name, string phrase) =>
        Assert.Contains(phrase, await HelpAsync(width: 200, name));

    private static IEnumerable<Verb> Verbs() =>
        CommandLine.CreateVerbs(new Terminal(TextWriter.Null, TextWriter.Null, Stream.Null)).SelectMany(group => group.Verbs);

    private static Verb VerbNamed(string name) => Verbs().Single(verb => verb.Name == name);

    private static string[] Words(string text) => text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries);

    private static async Task<string> HelpAsync(int width, params string[] verb)
    {
        using var output = new StringWriter();
        var terminal = new Terminal(output, TextWriter.Null, Stream.Null) { MeasureWidth = () => width };
        Assert.Equal(0, await CommandLine.RunAsync(["help", .. verb], terminal, TestContext.Current.CancellationToken));
        return output.ToString();
    }

    /// <summary>The verbs or flags under each heading, found as a script would find them: after exactly two spaces.</summary>
    private static Dictionary<string, string[]> Sections(string help) => help.Split("\n\n")
        .Select(block => block.Split(":\n", 2))
        .Where(parts => parts is [not "Examples", _])
        .ToDictionary(
            parts => parts[0],
            parts => Regex.Matches(parts[1], @"^  (?:-\S+, )*(\S+)", RegexOptions.Multiline).Select(row => row.Groups[1].Value).ToArray());
}
