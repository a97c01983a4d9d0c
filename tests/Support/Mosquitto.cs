using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;

namespace HierEdge.TestSupport;

/// <summary>A real Mosquitto of the test's own, on a free loopback port. It forgets all on a restart, unless told otherwise.</summary>
internal sealed class Mosquitto : IDisposable
{
    private readonly string program = Needs.Program("mosquitto", "mosquitto");
    private readonly TemporaryFolder folder = new();
    private Process? process;

    public int Port { get; } = FreePort();

    public string Url => $"mqtt://127.0.0.1:{Port}";

    /// <summary>The settings that keep sessions and retained messages across <see cref="Stop"/>.</summary>
    public string[] Persistence => ["persistence true", $"persistence_location {folder.Root}/"];

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>Returns once the broker listens. Settings are further lines of mosquitto.conf.</summary>
    public async Task StartAsync(params string[] settings)
    {
        // Started by root, it would otherwise become a user who cannot read the test's files.
        string[] lines = [$"user {Environment.UserName}", $"listener {Port} 127.0.0.1", "allow_anonymous true", .. settings];
        var start = new ProcessStartInfo(program, ["-c", folder.Write("mosquitto.conf", string.Join('\n', lines) + "\n")]);
        start.RedirectStandardError = true;
        process = Process.Start(start) ?? throw new InvalidOperationException("Mosquitto did not start.");

        var printed = new StringBuilder();
        while (await process.StandardError.ReadLineAsync(TestContext.Current.CancellationToken) is { } line)
        {
            printed.AppendLine(line);
            if (line.EndsWith(" running", StringComparison.Ordinal))
            {
                _ = process.StandardError.BaseStream.CopyToAsync(Stream.Null);
                return;
            }
        }
        Assert.Fail($"Mosquitto did not start:\n{printed}");
    }

    /// <summary>The settings that admit one user and nobody else.</summary>
    public string[] OnlyUser(string name, string password)
    {
        var file = folder.Write("passwords", "");
        using var hashing = Process.Start(Needs.Program("mosquitto_passwd", "mosquitto"), ["-b", file, name, password]);
        hashing.WaitForExit();
        Assert.Equal(0, hashing.ExitCode);
        return ["allow_anonymous false", $"password_file {file}"];
    }

    /// <summary>Lets the broker save what it keeps.</summary>
    public void Stop()
    {
        const int terminate = 15;
        Assert.NotNull(process);
        Assert.Equal(0, SendSignal(process.Id, terminate));
        process.WaitForExit();
        Kill();
    }

    /// <summary>Makes the broker read its access rules again. It keeps its connections.</summary>
    public void Reload()
    {
        const int hangUp = 1;
        Assert.NotNull(process);
        Assert.Equal(0, SendSignal(process.Id, hangUp));
    }

    public void Kill()
    {
        process?.Kill();
        process?.WaitForExit();
        process?.Dispose();
        process = null;
    }

    public void Dispose()
    {
        Kill();
        folder.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int pid, int signal);
}
