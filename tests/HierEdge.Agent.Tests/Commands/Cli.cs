using System.Text;
using HierEdge.Agent.Commands;
using HierEdge.Agent.Commands.Printing;

namespace HierEdge.Agent.Tests.Commands;

/// <summary>The outcome of one command line, run in this process.</summary>
internal sealed record Cli(int ExitCode, string Out, string Error)
{
    public string[] Lines => Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public static Task<Cli> RunAsync(params string[] args) => PipeAsync("", args);

    /// <summary>Runs with a text on standard input.</summary>
    public static async Task<Cli> PipeAsync(string input, params string[] args)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(input));
        var exitCode = await CommandLine.RunAsync(args, new Terminal(output, error, stream), TestContext.Current.CancellationToken);
        return new Cli(exitCode, output.ToString(), error.ToString());
    }

    public Cli AssertSucceeded()
    {
        Assert.True(ExitCode == 0, $"exit {ExitCode}: {Error}");
        return this;
    }

    /// <summary>Exit code 2, nothing on standard output, and one line of error that holds each phrase. Only choices follow it.</summary>
    public void AssertRefused(params string[] phrases)
    {
        Assert.Equal((2, ""), (ExitCode, Out));
        var line = Assert.Single(Error.Split('\n'), line => line.StartsWith("error: ", StringComparison.Ordinal));
        Assert.All(Error[(Error.IndexOf(line, StringComparison.Ordinal) + line.Length)..].Split('\n')[1..^1],
            choice => Assert.StartsWith("  ", choice));
        Assert.All(phrases, phrase => Assert.Contains(phrase, line));
    }
}
