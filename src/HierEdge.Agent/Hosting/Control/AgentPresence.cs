using System.Net.Sockets;
using System.Text;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>
/// Shows that an agent runs on a folder, even if it cannot write there. It is a name among Linux's abstract sockets, which needs no
/// file and ends with the process. Such a name has no permissions, so no data goes through it.
/// </summary>
internal static class AgentPresence
{
    /// <summary>It lasts until the result is disposed. If the name cannot be had, the agent does without.</summary>
    public static IDisposable Announce(string directory)
    {
        var socket = CreateSocket();
        _ = Succeeds(() => socket.Bind(AddressOf(directory)));
        return socket;
    }

    public static bool IsAnnounced(string directory)
    {
        using var socket = CreateSocket();
        return Succeeds(() => socket.Connect(AddressOf(directory)));
    }

    private static Socket CreateSocket() => new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);

    private static UnixDomainSocketEndPoint AddressOf(string directory)
    {
        var path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(directory));
        return new($"\0hieredge-{Crc32C.Of(Encoding.UTF8.GetBytes(path)):x8}");
    }

    private static bool Succeeds(Action step)
    {
        try
        {
            step();
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
