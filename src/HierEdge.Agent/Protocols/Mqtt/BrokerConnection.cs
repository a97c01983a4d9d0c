using System.Collections.Concurrent;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using MQTTnet;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Connects to the broker, reconnects after every loss, and keeps the site's <c>status</c> topic up to date.</summary>
internal sealed class BrokerConnection(MqttSettings settings, string siteId, TimeProvider time, ILog log) : IBrokerConnection
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan MaxPause = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan MaxDisconnectTime = TimeSpan.FromSeconds(2);

    // A connection that drops sooner than this does not shorten the pause, and its problem is not logged again.
    private static readonly TimeSpan MinSteadyTime = TimeSpan.FromSeconds(30);

    private readonly Subscriptions subscriptions = new(log);
    private readonly ConcurrentDictionary<string, bool> loggedProblems = [];
    private readonly string statusTopic = new SiteTopics(siteId).Status;
    private volatile BrokerState state = new(settings.Url, IsConnected: false, Problem: null);
    private volatile BrokerSession? current;
    private TimeSpan pause = FirstPause;
    private bool isConnectionLogged;

    public event Action? Connected;

    public BrokerState State => state;

    public long OversizedMessages => subscriptions.OversizedCount;

    public long MalformedMessages => subscriptions.MalformedCount;

    /// <summary>Tries once, without disturbing a running agent. Returns the problem, or null if there is none.</summary>
    public static async Task<string?> ProbeAsync(MqttSettings settings, CancellationToken cancellation)
    {
        var identity = new MqttClientOptionsBuilder().WithClientId($"hieredge-probe-{Random.Shared.Next():x8}");
        try
        {
            using var session = await new BrokerLogin(settings, identity, TimeProvider.System).ConnectAsync(cancellation);
            await session.DisconnectAsync().WaitAsync(cancellation);
            return null;
        }
        catch (FailureException failure)
        {
            return failure.Message;
        }
    }

    public void Subscribe(string topic, Action<IncomingMessage> handler) => subscriptions.Add(topic, handler);

    public Task<int> PublishAsync(IEnumerable<OutgoingMessage> messages) => current?.PublishAsync(messages) ?? Task.FromResult(0);

    /// <summary>Runs until it is cancelled, and then returns without throwing.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        try
        {
            while (true)
            {
                var problem = await ConnectAndServeAsync(stopping);
                state = state with { IsConnected = false, Problem = problem };
                WarnOnce(problem);
                await Task.Delay(pause, time, stopping);
                pause = pause * 2 < MaxPause ? pause * 2 : MaxPause;
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            state = state with { IsConnected = false };
        }
    }

    /// <summary>Returns the problem that prevented or ended the connection.</summary>
    private async Task<string> ConnectAndServeAsync(CancellationToken stopping)
    {
        // With a fixed id, the broker closes this agent's previous connection, so no message from that connection arrives late.
        var identity = new MqttClientOptionsBuilder()
            .WithClientId($"hieredge-{siteId}")
            .WithWillTopic(statusTopic)
            .WithWillPayload("offline")
            .WithWillRetain()
            .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        try
        {
            using var session = await new BrokerLogin(settings, identity, time).ConnectAsync(stopping);
            session.Refused += WarnOnce;
            try
            {
                return await ServeAsync(session, stopping);
            }
            finally
            {
                current = null;
                if (stopping.IsCancellationRequested)
                {
                    await DisconnectAsync(session).WaitAsync(MaxDisconnectTime, time, CancellationToken.None)
                        .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                }
            }
        }
        catch (Exception error) when (error is not OperationCanceledException || !stopping.IsCancellationRequested)
        {
            return error.Message;
        }
    }

    private async Task<string> ServeAsync(BrokerSession session, CancellationToken stopping)
    {
        var began = time.GetTimestamp();
        foreach (var filter in await session.SubscribeAsync(subscriptions).WaitAsync(stopping))
            WarnOnce($"The broker refused the subscription to {filter}. Check its access rules.");
        if (await PublishStatusAsync(session, [.. "online"u8]).WaitAsync(stopping))
        {
            current = session;
            if (!isConnectionLogged)
                log.Info($"Connected to {settings.Url} with MQTT {(session.IsVersion5 ? "5" : "3.1.1")}.");
            isConnectionLogged = true;
            state = state with { IsConnected = true, Problem = null };
            Connected?.Invoke();
        }

        var problem = await session.WaitForEndAsync(stopping);
        if (state.IsConnected && time.GetElapsedTime(began) >= MinSteadyTime)
        {
            pause = FirstPause;
            loggedProblems.Clear();
        }
        return problem;
    }

    private async Task DisconnectAsync(BrokerSession session)
    {
        if (await PublishStatusAsync(session, [.. "offline"u8]))
            await session.DisconnectAsync();
    }

    private async Task<bool> PublishStatusAsync(BrokerSession session, byte[] status) =>
        await session.PublishAsync([new OutgoingMessage(statusTopic, status, Delivery.Retained)]) == 1;

    private void WarnOnce(string problem)
    {
        if (!loggedProblems.TryAdd(problem, true))
            return;
        log.Warning($"{settings.Url}: {problem}");
        isConnectionLogged = false;
    }
}
