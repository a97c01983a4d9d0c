using HierEdge.Agent.Commands;
using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Tests.Commands;

public class CommandLineTests
{
    [Theory]
    [InlineData("--help")]
    [InlineData("forecast --help")]
    public async Task Help_ends_with_examples(string line)
    {
        var run = (await Cli.RunAsync(line.Split(' '))).AssertSucceeded();
        Assert.Contains("\n  hieredge forecast ", run.Out.Split("Examples:")[1]);
        Assert.Empty(run.Error);
    }

    [Theory]
    [InlineData("status --help", "[default: table]")]
    [InlineData("export --help", "[default: csv]")]
    [InlineData("--help", "  forecast [<FILE>] ")]
    [InlineData("--help", "  watch [<NODE>] ")]
    [InlineData("--help", "  import <FILE> ")]
    public async Task Help_spells_defaults_as_they_are_typed_and_brackets_what_is_optional(string line, string phrase) =>
        Assert.Contains(phrase, (await Cli.RunAsync(line.Split(' '))).AssertSucceeded().Out);

    [Fact]
    public async Task The_version_is_one_line() =>
        Assert.Matches(@"^\d+\.\d+\.\d+", Assert.Single((await Cli.RunAsync("--version")).AssertSucceeded().Lines));

    [Theory]
    [InlineData("", "no command given")]
    [InlineData("forcast", "unknown command 'forcast'")]
    [InlineData("forecast --horizn 3 a.csv", "unknown option '--horizn'")]
    [InlineData("forecast a.csv b.csv", "b.csv")]
    [InlineData("forecast a.csv --horizon", "--horizon")]
    [InlineData("forecast a.csv --horizon 0", "from 1 to 8784")]
    [InlineData("forecast a.csv --horizon 8785", "from 1 to 8784")]
    [InlineData("forecast a.csv --threads many", "'many'")]
    [InlineData("forecast a.csv --format 1", "table, csv, json")]
    [InlineData("forecast a.csv --timezone Europe", "Europe/Athens")]
    [InlineData("forecast a.csv --model crystal-ball", "mapa-d")]
    [InlineData("forecast a.csv --reconcile guess", "bottom-up")]
    [InlineData("forecast a.csv --outliers yes", "choose from on, off")]
    [InlineData("forecast a.csv --model-option weeks", "KEY=VALUE")]
    [InlineData("forecast @options.txt", "@options.txt: no such file")]
    public async Task Bad_usage_gets_one_clear_line(string line, string phrase) =>
        (await Cli.RunAsync(line.Split(' ', StringSplitOptions.RemoveEmptyEntries))).AssertRefused(phrase);

    [Fact]
    public async Task A_full_disk_is_one_line_and_exit_code_1()
    {
        using var error = new StringWriter();
        using var output = new FullDisk();
        var terminal = new Terminal(output, error, Stream.Null);
        Assert.Equal(1, await CommandLine.RunAsync(["--version"], terminal, TestContext.Current.CancellationToken));
        Assert.Equal("error: No space left on device\n", error.ToString());
    }

    [Fact]
    public async Task An_interrupted_forecast_prints_nothing_and_fails()
    {
        using StringWriter output = new(), error = new();
        var terminal = new Terminal(output, error, Stream.Null);
        Assert.Equal(1, await CommandLine.RunAsync(["forecast", "-"], terminal, new CancellationToken(canceled: true)));
        Assert.Equal(("", "error: stopped before the work was done.\n"), (output.ToString(), error.ToString()));
    }

    private sealed class FullDisk : StringWriter
    {
        public override Task FlushAsync(CancellationToken cancellationToken) => throw new IOException("No space left on device");
    }
}
