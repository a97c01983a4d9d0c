using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Hosting.Doctor;

/// <summary>Checks the files and the port that the agent opens at its start. That a running agent once could is no proof.</summary>
internal static class AccessChecks
{
    public static IEnumerable<Finding> Files(Site site) =>
        from file in site.NamedFiles
        let error = Libc.CheckAccess(file.Path, Libc.Rights.Read)
        where error != 0
        select Finding.Problem(
            "file", $"{file.Key}: cannot read {file.Path}: {Marshal.GetPInvokeErrorMessage(error)}. {Remedy.ForReading(file.Path)}");

    /// <summary>Call it only while no agent runs.</summary>
    public static IEnumerable<Finding> HttpPort(IPEndPoint address)
    {
        try
        {
            using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(address);
            return [];
        }
        catch (SocketException refusal)
        {
            var remedy = refusal.SocketErrorCode == SocketError.AccessDenied ? "Use a port above 1023" : "Change listen";
            return [Finding.Problem("http", $"The agent cannot listen on {address}: {refusal.Message}. {remedy} under [http].")];
        }
    }
}
