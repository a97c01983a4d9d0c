using System.Collections.Concurrent;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Protocols.Mqtt;

internal sealed class KeptLog : ILog
{
    public ConcurrentQueue<string> Infos { get; } = [];

    public ConcurrentQueue<string> Warnings { get; } = [];

    public void Info(string message) => Infos.Enqueue(message);

    public void Warning(string message) => Warnings.Enqueue(message);
}
