using System.Collections.Concurrent;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using MQTTnet;
using MQTTnet.Protocol;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Connects to the broker, reconnects after every loss, and keeps the site's <c>status</c> topic up to date.</summary>
/// <remarks>The broker is asked to keep the session. With a storage folder, the next run resumes it.</remarks>
internal sealed class BrokerConnection(MqttSettings settings, string siteId, TimeProvider time, ILog log, string? folder = null)
    : IBrokerConnection
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan MaxPause = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan MaxDisconnectTime = TimeSpan.FromSeconds(2);

    // A connection that drops sooner than this does not shorten the pause, and its problem is not logged again.
    private static readonly TimeSpan MinSteadyTime = TimeSpan.FromSeconds(30);

    private readonly Subscriptions subscriptions = new(log);
    private readonly Wakeup subscriptionsChanged = new();
    private readonly SessionRecord record =
        new($"{settings.Url} {siteId}", folder is null ? null : Path.Combine(folder, SessionRecord.FileName), log);

    private readonly ConcurrentDictionary<string, bool> loggedProblems = [];
    private readonly string statusTopic = new SiteTopics(siteId).Status;
    private volatile BrokerState state = new(settings.Url, IsConnected: false, Problem: null);
    private volatile BrokerSession? current;
    private TimeSpan pause = FirstPause;
    private bool isConnectionLogged, isSessionRefusalLogged;
    private volatile bool hasLeftCleanly;

    public event Action? Connected;

    public BrokerState State => state;

    public long OversizedMessages => subscriptions.OversizedCount;

    public long MalformedMessages => subscriptions.MalformedCount;

    /// <summary>Tries once, without disturbing the agent or its session. Returns the problem, or null if there is none.</summary>
    public static async Task<string?> ProbeAsync(MqttSettings settings, CancellationToken cancellation)
    {
        var identity = new MqttClientOptionsBuilder().WithClientId($"hieredge-probe-{Random.Shared.Next():x8}");
        try
        {
            using var session = await new BrokerLogin(settings, identity, TimeProvider.System)
                .ConnectAsync(SessionRequest.None, cancellation);
            await session.DisconnectAsync().WaitAsync(cancellation);
            return null;
        }
        catch (FailureException failure)
        {
            return failure.Message;
        }
    }

    public void Subscribe(string topic, Action<IncomingMessage> handler) => subscriptions.Add(topic, handler);

    public void HoldMessages() => subscriptions.Hold();

    public void ReleaseMessages()
    {
        subscriptions.Release();
        subscriptionsChanged.Wake();
    }

    public Task<int> PublishAsync(IEnumerable<OutgoingMessage> messages) => current?.PublishAsync(messages) ?? Task.FromResult(0);

    /// <summary>Runs until it is cancelled, and then returns without throwing.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        hasLeftCleanly = false;
        record.Load();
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
            record.Save(withReceipts: !hasLeftCleanly);
        }
    }

    /// <summary>Returns the problem that prevented or ended the connection.</summary>
    private async Task<string> ConnectAndServeAsync(CancellationToken stopping)
    {
        // With a fixed id, the broker closes this agent's previous connection, so no message from that connection arrives late.
        var identity = new MqttClientOptionsBuilder()
            .WithClientId(new SiteTopics(siteId).ClientId)
            .WithWillTopic(statusTopic)
            .WithWillPayload("offline")
            .WithWillRetain()
            .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        try
        {
            using var receiver = new MessageReceiver(subscriptions, record);
            var login = new BrokerLogin(settings, identity, time) { Receiver = receiver };
            using var session = await login.ConnectAsync(record.Filters is null ? SessionRequest.New : SessionRequest.Resume, stopping);
            if (login.IsSessionRefused && !isSessionRefusalLogged)
                log.Warning($"{settings.Url}: {BrokerProblems.NoSession}");
            isSessionRefusalLogged = login.IsSessionRefused;
            session.Refused += WarnOnce;
            if (!session.IsResumed)
                receiver.EndBacklog();
            try
            {
                return await ServeAsync(session, receiver, stopping);
            }
            finally
            {
                current = null;
                receiver.Dispose();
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

    private async Task<string> ServeAsync(BrokerSession session, MessageReceiver receiver, CancellationToken stopping)
    {
        var began = time.GetTimestamp();
        await SubscribeAsync(session, kept: session.IsResumed ? record.Filters : null, stopping);
        _ = receiver.AwaitEndOfBacklogAsync(session.PingAsync);
        if (await PublishStatusAsync(session, [.. "online"u8]).WaitAsync(stopping))
        {
            current = session;
            if (!isConnectionLogged)
                log.Info($"Connected to {settings.Url} with MQTT {(session.IsVersion5 ? "5" : "3.1.1")}.");
            isConnectionLogged = true;
            state = state with { IsConnected = true, Problem = null };
            Connected?.Invoke();
        }

        var problem = await FollowSubscriptionsAsync(session, stopping);
        if (state.IsConnected && time.GetElapsedTime(began) >= MinSteadyTime)
        {
            pause = FirstPause;
            loggedProblems.Clear();
        }
        return problem;
    }

    /// <summary>Subscribes again after each reload. Returns the problem that ended the connection.</summary>
    private async Task<string> FollowSubscriptionsAsync(BrokerSession session, CancellationToken stopping)
    {
        var ending = session.WaitForEndAsync(stopping);
        using var following = new CancellationTokenSource();
        try
        {
            while (await Task.WhenAny(ending, subscriptionsChanged.WaitAsync(following.Token)) != ending)
            {
                await SubscribeAsync(session, record.Filters, stopping);
                if (!session.HasEnded)
                    Connected?.Invoke();
            }
            return await ending;
        }
        finally
        {
            following.Cancel();
        }
    }

    // Filters that the session has already are subscribed too. That interrupts nothing, and new handlers get the retained messages.
    private async Task SubscribeAsync(BrokerSession session, string[]? kept, CancellationToken stopping)
    {
        subscriptionsChanged.TryTake();
        var wanted = subscriptions.Filters;

        // On a slow link, a very large retained message outlasts the time for an answer. Asking for it again would end each connection.
        var spared = subscriptions.FiltersWithOversizedRetained.Intersect(kept ?? []);
        foreach (var filter in await session.SubscribeAsync(wanted.Except(spared)).WaitAsync(stopping))
            WarnOnce($"The broker refused the subscription to {filter}. Check its access rules.");
        await session.UnsubscribeAsync(kept?.Except(wanted) ?? []).WaitAsync(stopping);
        record.Subscribed(session.HasEnded ? [.. wanted.Union(kept ?? [])] : wanted);
    }

    private async Task DisconnectAsync(BrokerSession session)
    {
        // The answer to this message shows that the broker has every earlier acknowledgement.
        hasLeftCleanly = await PublishStatusAsync(session, [.. "offline"u8]);
        if (hasLeftCleanly)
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
