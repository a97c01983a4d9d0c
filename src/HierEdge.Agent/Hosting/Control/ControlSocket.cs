using System.Net.Sockets;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>The Unix socket in the storage directory. Whoever may use that folder may use the socket.</summary>
internal static class ControlSocket
{
    private const string Name = "agent.sock";

    public static string PathIn(string directory) => Path.Combine(directory, Name);

    /// <summary>Only the process that holds the store's lock may call this, because it deletes any socket that is there.</summary>
    public static Socket Listen(string directory) => Create(directory, (socket, address) =>
    {
        File.Delete(PathIn(directory));
        socket.Bind(address);
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(
                PathIn(directory), UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupRead | UnixFileMode.GroupWrite);
        }
        // Otherwise the socket that a killed "sudo hieredge run" leaves behind would keep the service from starting.
        if (Environment.IsPrivilegedProcess)
            Libc.GiveToOwnerOf(PathIn(directory), directory);
        socket.Listen();
    });

    /// <summary>Refuses a user who may not look into the folder, and to whom a running agent would seem absent.</summary>
    public static void RequireAccess(string directory)
    {
        if (Libc.CheckAccess(directory, Libc.Rights.Read | Libc.Rights.Enter) != Libc.AccessDenied)
            return;
        var remedy = Sandbox.IsInside ? Remedy.ForFolder(directory) : "Use sudo.";
        throw new FailureException($"No permission to read {directory}. {remedy}");
    }

    /// <summary>Null if no agent is listening.</summary>
    public static Socket? Connect(string directory)
    {
        RequireAccess(directory);
        if (!File.Exists(PathIn(directory)))
            return null;
        try
        {
            return Create(directory, (socket, address) => socket.Connect(address));
        }
        catch (SocketException failure) when (failure.SocketErrorCode == SocketError.AccessDenied)
        {
            throw new FailureException($"No permission to ask the agent at {PathIn(directory)}. "
                + (Sandbox.IsInside ? Remedy.ForFolder(directory) : "Use sudo, or join its group."));
        }
        catch (SocketException)
        {
            return null;
        }
    }

    private static Socket Create(string directory, Action<Socket, UnixDomainSocketEndPoint> prepare)
    {
        // An address holds about 100 bytes, so a long path goes by way of a handle on its folder.
        using var folder = System.Text.Encoding.UTF8.GetByteCount(PathIn(directory)) > 100 ? Libc.Open(directory) : null;
        var path = folder is null ? PathIn(directory) : $"/proc/self/fd/{folder.DangerousGetHandle()}/{Name}";
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            prepare(socket, new UnixDomainSocketEndPoint(path));
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
