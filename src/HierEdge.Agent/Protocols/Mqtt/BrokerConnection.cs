using System.Collections.Concurrent;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Connects to the broker, reconnects after every loss, and keeps the site's <c>status</c> topic up to date.</summary>
/// <remarks>The broker is asked to keep the session. With a storage folder, the next run resumes it.</remarks>
internal sealed class BrokerConnection(MqttSettings settings, string siteId, TimeProvider time, ILog log, string? folder = null)
    : IBrokerConnection
{
    private const int MaxFiltersShown = 8;

    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan MaxPause = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan MaxDisconnectTime = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(30);

    // A login that may only write never gets its echo, and its subscribers see each repeated status.
    private static readonly TimeSpan EchoRetryInterval = TimeSpan.FromMinutes(5);

    // A connection that drops sooner than this does not shorten the pause, and its problem is not logged again.
    private static readonly TimeSpan MinSteadyTime = TimeSpan.FromSeconds(30);

    private readonly Subscriptions subscriptions = new(log);
    private readonly Wakeup subscriptionsChanged = new();
    private readonly SessionRecord record =
        new($"{settings.Url} {siteId}", folder is null ? null : Path.Combine(folder, SessionRecord.FileName), log);

    private readonly Publisher publisher = new(time, problem => log.Warning($"{settings.Url}: {problem}"));
    private readonly ConcurrentDictionary<string, bool> loggedProblems = [];
    private readonly string statusTopic = new SiteTopics(siteId).Status;
    private volatile BrokerState state = new(settings.Url, IsConnected: false, Problem: null);
    private volatile BrokerSession? current;
    private TimeSpan pause = FirstPause;
    private bool isConnectionLogged, isStatusRefused, skipsEcho;
    private volatile Task echoWait = Task.CompletedTask;
    private volatile bool hasLeftCleanly;
    private volatile string[] refusedFilters = [];
    private volatile int reloads;

    public event Action? Connected;

    public BrokerState State => state with
    {
        Refusals = [.. publisher.Refused.Problems, .. refusedFilters.Take(MaxFiltersShown).Select(BrokerProblems.OfFilter)],
        Limits = [.. Limits()],
    };

    public long OversizedMessages => subscriptions.OversizedCount;

    public long MalformedMessages => subscriptions.MalformedCount;

    private bool IsEchoMissing => current is { IsDeliveryConfirmed: false } && echoWait.IsCompleted && !isStatusRefused;

    public bool IsRefused(string topic) => publisher.Refused.Contains(topic);

    public void Subscribe(string topic, Action<IncomingMessage> handler) => subscriptions.Add(topic, handler);

    public void HoldMessages() => subscriptions.Hold();

    public void ReleaseMessages()
    {
        Interlocked.Increment(ref reloads);
        publisher.Forget();
        subscriptions.Release();
        subscriptionsChanged.Wake();
    }

    public Task<int> PublishAsync(IEnumerable<OutgoingMessage> messages)
    {
        // A message that still waits at a reload must not follow what the new parts send.
        var reloadsBefore = reloads;
        return current is { } session ? publisher.PublishAsync(session, messages, () => reloads == reloadsBefore) : Task.FromResult(0);
    }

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
                pause = publisher.TakeProgress() ? FirstPause : pause * 2 < MaxPause ? pause * 2 : MaxPause;
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            state = state with { IsConnected = false };
            record.Save(withReceipts: !hasLeftCleanly);
        }
    }

    private IEnumerable<string> Limits()
    {
        foreach (var limit in state.Limits)
            yield return limit;
        if (publisher.MessagesPerSecond is { } pace)
            yield return BrokerProblems.OfPace(pace);
        if (IsEchoMissing)
            yield return BrokerProblems.OfMissingEcho(new SiteTopics(siteId));
    }

    /// <summary>Returns the problem that prevented or ended the connection.</summary>
    private async Task<string> ConnectAndServeAsync(CancellationToken stopping)
    {
        // With a fixed id, the broker closes this agent's previous connection, so no message from that connection arrives late.
        var identity = new BrokerIdentity(new SiteTopics(siteId).ClientId, StatusMessage([.. "offline"u8]));
        try
        {
            using var receiver = new MessageReceiver(subscriptions, record);
            var login = new BrokerLogin(settings, identity, time) { Receiver = receiver };
            using var session = await login.ConnectAsync(record.Filters is null ? SessionRequest.New : SessionRequest.Resume, stopping);
            foreach (var limit in session.Limits.Except(state.Limits))
                log.Warning($"{settings.Url}: {limit}");
            state = state with { Limits = [.. session.Limits] };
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
        await ListenForEchoAsync(session).WaitAsync(stopping);

        // Some brokers hang up on a subscription that they forbid, so the next connection does without it.
        skipsEcho = !skipsEcho && session.HasEnded;
        if (await PublishStatusAsync(session, [.. "online"u8]).WaitAsync(stopping))
        {
            echoWait = session.WaitForEchoAsync();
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

    /// <summary>Subscribes after each reload, and repeats what was refused or not confirmed. Returns why the connection ended.</summary>
    private async Task<string> FollowSubscriptionsAsync(BrokerSession session, CancellationToken stopping)
    {
        var ending = session.WaitForEndAsync(stopping);
        while (true)
        {
            using var waiting = new CancellationTokenSource();
            var reload = subscriptionsChanged.WaitAsync(waiting.Token);
            var retry = isStatusRefused || refusedFilters is not [] ? Task.Delay(RetryInterval, time, waiting.Token)
                : session.IsDeliveryConfirmed ? ending
                : Task.Delay(EchoRetryInterval, time, waiting.Token);
            var first = await Task.WhenAny(ending, reload, retry);
            await waiting.CancelAsync();
            if (first == ending)
                return await ending;

            if (first == reload)
                await SubscribeAsync(session, record.Filters, stopping);
            else if (await session.SubscribeAsync(refusedFilters).WaitAsync(stopping) is var refused && !session.HasEnded)
                refusedFilters = [.. refused];
            if (isStatusRefused || IsEchoMissing)
                await PublishStatusAsync(session, [.. "online"u8]).WaitAsync(stopping);
            if (first == reload && !session.HasEnded)
                Connected?.Invoke();
        }
    }

    // Filters that the session has already are subscribed too. That interrupts nothing, and new handlers get the retained messages.
    private async Task SubscribeAsync(BrokerSession session, string[]? kept, CancellationToken stopping)
    {
        subscriptionsChanged.TryTake();
        var wanted = subscriptions.Filters;

        // On a slow link, a very large retained message outlasts the time for an answer. Asking for it again would end each connection.
        var spared = subscriptions.FiltersWithOversizedRetained.Intersect(kept ?? []);
        refusedFilters = [.. await session.SubscribeAsync(wanted.Except(spared)).WaitAsync(stopping)];
        foreach (var filter in refusedFilters)
            WarnOnce(BrokerProblems.OfFilter(filter));
        await session.UnsubscribeAsync(kept?.Except(wanted) ?? []).WaitAsync(stopping);
        record.Subscribed(session.HasEnded ? [.. wanted.Union(kept ?? [])] : wanted);
    }

    private Task ListenForEchoAsync(BrokerSession session) =>
        session.IsDeliveryConfirmed || skipsEcho ? Task.CompletedTask : session.ListenForEchoAsync(statusTopic);

    private async Task DisconnectAsync(BrokerSession session)
    {
        // The answer to this message shows that the broker has every earlier acknowledgement.
        hasLeftCleanly = await PublishStatusAsync(session, [.. "offline"u8]);
        if (hasLeftCleanly)
            await session.DisconnectAsync();
    }

    private async Task<bool> PublishStatusAsync(BrokerSession session, byte[] status)
    {
        var isSent = await publisher.PublishAsync(session, [StatusMessage(status)]) == 1;
        isStatusRefused = IsRefused(statusTopic);
        return isSent;
    }

    private OutgoingMessage StatusMessage(byte[] status) => new(statusTopic, status, Delivery.Retained);

    private void WarnOnce(string problem)
    {
        if (!loggedProblems.TryAdd(problem, true))
            return;
        log.Warning($"{settings.Url}: {problem}");
        isConnectionLogged = false;
    }
}
