using System.Globalization;
using System.Net;
using System.Net.NetworkInformation;
using System.Text;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using MQTTnet;
using MQTTnet.Formatter;

namespace HierEdge.Agent.Protocols.Mqtt.Embedded;

/// <summary>Knows whether the embedded broker's port belongs to another program, even while that program is stopped.</summary>
/// <param name="settings">Name the port.</param>
/// <param name="folder">The storage folder, where a file keeps the port that another program was seen on.</param>
internal sealed class PortClaims(MqttSettings settings, string folder)
{
    public const string FileName = "other-broker";

    private const int MaxFileBytes = 1 << 20;
    private static readonly TimeSpan MaxAnswerTime = TimeSpan.FromSeconds(5);

    private readonly string path = Path.Combine(folder, FileName);
    private readonly string port = settings.Port.ToString(CultureInfo.InvariantCulture);
    private bool isUnsaved;

    /// <summary>The folder of the system's settings.</summary>
    public string Etc { get; init; } = "/etc";

    private string Choice => $"To use that broker, set url = \"mqtt://127.0.0.1:{port}\" under [mqtt]. "
        + "To have the agent's own broker too, set another port there.";

    /// <summary>Says that a program which has no claim is on the port.</summary>
    public string InUse => $"Port {port} is in use, so the agent does not host its broker, and publishes to what is there. {Choice}";

    /// <summary>Says whose the port is, and how to choose. Null if the embedded broker may have it.</summary>
    public string? Find()
    {
        if (IsMosquittosPort())
        {
            return $"Port {port} is left to Mosquitto, and the agent publishes there. If the agent is not connected, run: "
                + $"sudo systemctl restart mosquitto. {Choice}";
        }
        return isUnsaved || WordsOf(path).Contains(port)
            ? $"Port {port} is left to the broker that was there, and the agent publishes to it. If the agent is not connected, restart "
                + $"that broker. {Choice} If that broker is gone for good, delete {path}."
            : null;
    }

    public void Remember()
    {
        try
        {
            using var file = File.Create(path);
            file.Write(Encoding.ASCII.GetBytes($"{port}\n"));
            file.Flush(flushToDisk: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // The store reports a disk that takes no writes. The claim then lasts until the agent stops.
            isUnsaved = true;
        }
    }

    /// <summary>A broker that starts after the embedded one finds the IPv4 port taken, and may go on with IPv6 alone.</summary>
    public bool HasRivalOnIPv6()
    {
        try
        {
            return settings.Listen.AddressFamily == IPAddress.Loopback.AddressFamily
                && IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(end =>
                    end.Port == settings.Port && (end.Address.Equals(IPAddress.IPv6Loopback) || end.Address.Equals(IPAddress.IPv6Any)));
        }
        catch (NetworkInformationException)
        {
            return false;
        }
    }

    /// <summary>The broker of a demo or of another agent has no claim, because it is there only for a while.</summary>
    public async Task<bool> IsHeldByHierEdgeAsync(CancellationToken cancellation)
    {
        using var client = LimitedClient.Create(receiver: null);
        var options = new MqttClientOptionsBuilder()
            .WithTcpServer(settings.Host, settings.Port)
            .WithProtocolVersion(MqttProtocolVersion.V500)
            .WithClientId($"hieredge-probe-{Random.Shared.Next():x8}");
        var login = client.ConnectAsync(options.Build(), cancellation).WaitAsync(MaxAnswerTime, cancellation);
        await ((Task)login).IgnoringFailure();
        cancellation.ThrowIfCancellationRequested();
        if (client.IsConnected)
            await client.DisconnectAsync(cancellationToken: cancellation).IgnoringFailure();
        return login.IsCompletedSuccessfully && (await login).UserProperties?.Contains(Admission.Signature) == true;
    }

    /// <summary>Whether systemd starts Mosquitto on this port. At the first boot the agent may be there first, and see nobody.</summary>
    private bool IsMosquittosPort()
    {
        if (!File.Exists(Path.Combine(Etc, "systemd/system/multi-user.target.wants/mosquitto.service")))
            return false;
        try
        {
            var main = SettingsOf(Path.Combine(Etc, "mosquitto/mosquitto.conf"));
            var included = main.Where(line => line is ["include_dir", _]).SelectMany(line => Directory.GetFiles(line[1], "*.conf"));
            var listeners = main.Concat(included.SelectMany(SettingsOf)).Where(line => line is ["listener" or "port", _, ..]).ToList();
            return listeners is [] ? settings.Port == MqttSettings.PlainPort : listeners.Any(IsOnThisPort);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Its port is unknown, so it has a claim only once it has been seen.
            return false;
        }
    }

    // A listener on one other address can share the port with the embedded broker.
    private bool IsOnThisPort(string[] listener) => listener[1] == port
        && (listener is not [_, _, var host, ..] || !IPAddress.TryParse(host, out var address)
            || address.Equals(settings.Listen) || IsEveryAddress(address) || IsEveryAddress(settings.Listen));

    private static bool IsEveryAddress(IPAddress address) => address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);

    private static List<string[]> SettingsOf(string file) => new FileInfo(file).Length > MaxFileBytes
        ? throw new IOException($"{file} is too large.")
        : [.. File.ReadLines(file).Select(line => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))];

    private static IEnumerable<string> WordsOf(string file)
    {
        try
        {
            return File.Exists(file) ? SettingsOf(file).SelectMany(words => words) : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }
}
