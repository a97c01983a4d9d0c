using HierEdge.Agent.Commands;
using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Tests.Commands;

public class CommandLineTests
{
    [Fact]
    public async Task The_version_is_one_line() =>
        Assert.Matches(@"^\d+\.\d+\.\d+", Assert.Single((await Cli.RunAsync("--version")).AssertSucceeded().Lines));

    [Theory]
    [InlineData("forcast", "There is no command 'forcast'. Did you mean 'forecast'?")]
    [InlineData("help forcast", "There is no command 'forcast'. Did you mean 'forecast'?")]
    [InlineData("--", "The command is missing.")]
    [InlineData("--config site.toml", "Write a command first")]
    [InlineData("forecast --horizn 3 a.csv", "forecast has no option '--horizn'. Did you mean '--horizon'? See 'hieredge help forecast'.")]
    [InlineData("forecast a.csv -x", "forecast has no option '-x'.")]
    [InlineData("forecast a.csv b.csv", "forecast does not expect 'b.csv'.")]
    [InlineData("status site.toml", "A site file goes after --config.")]
    [InlineData("import", "FILE is missing. Name a file")]
    [InlineData("set-reading hvac", "KWH is missing.")]
    [InlineData("reconcile a.csv", "--method is missing. Add '--method NAME'.")]
    [InlineData("forecast a.csv --horizon", "--horizon needs a value. Write '--horizon N'.")]
    [InlineData("forecast a.csv --horizon 1 --horizon 2", "--horizon is given 2 times.")]
    [InlineData("forecast a.csv --horizon 0", "from 1 to 8784")]
    [InlineData("forecast a.csv --horizon 8785", "from 1 to 8784")]
    [InlineData("forecast a.csv --threads many", "'many'")]
    [InlineData("forecast a.csv --format 1", "table, csv, json")]
    [InlineData("forecast a.csv --timezone Europe", "Europe/Athens")]
    [InlineData("forecast a.csv --model crystal-ball", "mapa-d")]
    [InlineData("forecast a.csv --reconcile guess", "bottom-up")]
    [InlineData("forecast a.csv --outliers yes", "Choose from on, off")]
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
        using var output = new StringWriter();
        using var error = new StringWriter();
        var terminal = new Terminal(output, error, Stream.Null);
        Assert.Equal(1, await CommandLine.RunAsync(["forecast", "-"], terminal, new CancellationToken(canceled: true)));
        Assert.Empty(output.ToString());
        Assert.Equal("error: The command was stopped before its work was done.\n", error.ToString());
    }

    private sealed class FullDisk : StringWriter
    {
        public override Task FlushAsync(CancellationToken cancellationToken) => throw new IOException("No space left on device");
    }
}
