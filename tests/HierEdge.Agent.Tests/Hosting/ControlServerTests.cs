using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using HierEdge.Agent.Hosting.Control;
using HierEdge.Agent.Tests.Commands;

namespace HierEdge.Agent.Tests.Hosting;

public sealed class ControlServerTests
{
    /// <summary>More than the server answers at once, so that it would go deaf if each one cost it an acceptor.</summary>
    private const int Commands = 20;

    [Theory]
    [InlineData(""), InlineData("null"), InlineData("{\"$type\":\"sta")]
    [InlineData("{\"$type\":\"status\"}"), InlineData("{\"$type\":\"send-backup\"}")]
    public async Task Commands_that_go_away_before_the_answer_leave_the_agent_answering(string sent)
    {
        await using var site = new SiteOnDisk();
        await site.StartAgentAsync();

        for (var command = 0; command < Commands; command++)
        {
            using var socket = Assert.IsType<Socket>(ControlSocket.Connect(site.Folder.PathOf("store")));
            socket.Send(Encoding.UTF8.GetBytes(sent));
        }

        var status = (await site.RunAsync("status", "--format", "json")).AssertSucceeded();
        Assert.True(JsonElement.Parse(status.Out).GetProperty("running").GetBoolean());
    }
}
