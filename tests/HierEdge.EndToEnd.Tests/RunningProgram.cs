using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Threading.Channels;

namespace HierEdge.EndToEnd.Tests;

/// <summary>A program that a test started. Disposing of it kills it and its children.</summary>
internal sealed class RunningProgram : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder output = new();
    private readonly StringBuilder error = new();
    private readonly List<string> lines = [];
    private readonly Channel<bool> printed =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private readonly Task reading;

    public RunningProgram(string program, params string[] arguments)
    {
        process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        }) ?? throw new InvalidOperationException($"{program} did not start.");
        process.StandardInput.Close();
        reading = ReadBothAsync();
    }

    /// <summary>Only a hang should reach this, even under emulation on a busy machine.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(5);

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    /// <summary>Both streams so far, in the order in which their lines arrived.</summary>
    public string Transcript
    {
        get
        {
            lock (lines)
                return string.Join('\n', lines);
        }
    }

    /// <summary>The most resident memory so far. Ask before the program exits.</summary>
    public long PeakRssBytes
    {
        get
        {
            var line = File.ReadLines($"/proc/{Id}/status").First(line => line.StartsWith("VmHWM:", StringComparison.Ordinal));
            return 1024 * long.Parse(line["VmHWM:".Length..^"kB".Length], CultureInfo.InvariantCulture);
        }
    }

    public static async Task<Outcome> RunAsync(string program, params string[] arguments)
    {
        using var running = new RunningProgram(program, arguments);
        return await running.ExitAsync();
    }

    /// <summary>The first line on either stream that holds the text, even if it was printed before this call.</summary>
    public Task<string> LineAsync(string text) => WithinPatience(FindLineAsync(text), $"'{text}'");

    public void Send(Signal signal) => Assert.True(Kill(Id, (int)signal) == 0, $"Could not send {signal}:\n{Transcript}");

    public Task<Outcome> ExitAsync() => WithinPatience(OutcomeAsync(), "the exit");

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int pid, int signal);

    private async Task<T> WithinPatience<T>(Task<T> task, string awaited)
    {
        try
        {
            return await task.WaitAsync(Patience, TestContext.Current.CancellationToken);
        }
        catch (TimeoutException)
        {
            throw new TimeoutException($"Gave up waiting for {awaited}:\n{Transcript}");
        }
    }

    private async Task<string> FindLineAsync(string text)
    {
        for (var more = true; ; more = await printed.Reader.WaitToReadAsync())
        {
            printed.Reader.TryRead(out _);
            lock (lines)
            {
                if (lines.Find(line => line.Contains(text, StringComparison.Ordinal)) is { } found)
                    return found;
            }
            Assert.True(more, $"The program ended without printing '{text}':\n{Transcript}");
        }
    }

    private async Task<Outcome> OutcomeAsync()
    {
        await Task.WhenAll(process.WaitForExitAsync(), reading);
        return new Outcome(process.ExitCode, output.ToString(), error.ToString());
    }

    private async Task ReadBothAsync()
    {
        await Task.WhenAll(ReadAsync(process.StandardOutput, output), ReadAsync(process.StandardError, error));
        printed.Writer.Complete();
    }

    private async Task ReadAsync(StreamReader stream, StringBuilder text)
    {
        while (await stream.ReadLineAsync() is { } line)
        {
            text.Append(line).Append('\n');
            lock (lines)
                lines.Add(line);
            printed.Writer.TryWrite(true);
        }
    }
}
