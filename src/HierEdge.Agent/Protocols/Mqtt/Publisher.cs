using System.Diagnostics.CodeAnalysis;
using HierEdge.Agent.Protocols.Mqtt.Refusals;
using MQTTnet;

namespace HierEdge.Agent.Protocols.Mqtt;

/// <summary>Sends messages within what one broker allows. What it learns of that broker lasts from one connection to the next.</summary>
/// <param name="time">Times the pace and the retries.</param>
/// <param name="warn">Hears of each kind of topic when it is first refused.</param>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore holds nothing to free unless its wait handle is used.")]
internal sealed class Publisher(TimeProvider time, Action<string> warn)
{
    // This many messages in flight hide the round trips, and stay below the limits that brokers set for a client.
    private const int MaxInFlight = 16;
    private const int MaxTriesOverQuota = 8;

    private readonly PublishPace pace = new(time);
    private readonly SuspectTopics suspects = new(time);
    private readonly SemaphoreSlim turn = new(1);
    private bool hasNarrowedSuspects;

    private enum Outcome { Acknowledged, Written, Refused, OverQuota, Lost }

    public RefusedTopics Refused { get; } = new(time, warn);

    public double? MessagesPerSecond => pace.PerSecond;

    /// <summary>True once after each hang-up that helped to find a topic which the broker does not take.</summary>
    public bool TakeProgress() => Interlocked.Exchange(ref hasNarrowedSuspects, false);

    /// <summary>Gives every topic a new chance, at full speed.</summary>
    public void Forget()
    {
        pace.Clear();
        suspects.Clear();
        Refused.Clear();
    }

    /// <summary>
    /// Does as <see cref="IBrokerLink.PublishAsync"/> says. A message may wait for its turn, and is dropped if it is then not wanted.
    /// </summary>
    public async Task<int> PublishAsync(BrokerSession session, IEnumerable<OutgoingMessage> messages, Func<bool>? isWanted = null)
    {
        // The client writes packets in the order of the calls, even if their answers come in another order.
        Queue<(OutgoingMessage Message, Task<Outcome> Outcome)> inFlight = [];
        Queue<OutgoingMessage> again = [];
        List<string> written = [];
        int delivered = 0, tries = 0;
        using var unsent = messages.GetEnumerator();
        while (true)
        {
            while (inFlight.Count < MaxInFlight && !session.HasEnded && (again.Count > 0 || unsent.MoveNext()))
            {
                var message = again.Count > 0 ? again.Dequeue() : unsent.Current;
                inFlight.Enqueue((message, await StartAsync(session, message, isWanted)));
            }
            if (!inFlight.TryPeek(out var oldest))
                break;

            var outcome = await oldest.Outcome;
            if (outcome == Outcome.OverQuota && ++tries < MaxTriesOverQuota)
            {
                // The later messages go again too, so that the last one on each topic is still the newest.
                await Task.WhenAll(inFlight.Select(sent => sent.Outcome));
                again = new([.. inFlight.Select(sent => sent.Message), .. again]);
                inFlight.Clear();
                continue;
            }
            if (outcome == Outcome.OverQuota)
                outcome = Refuse(oldest.Message, BrokerProblems.OfRefusal(MqttClientPublishReasonCode.QuotaExceeded));
            if (outcome == Outcome.Lost || (outcome == Outcome.Refused && oldest.Message.Delivery == Delivery.AtLeastOnce))
                break;
            if (outcome == Outcome.Written)
                written.Add(oldest.Message.Topic);
            inFlight.Dequeue();
            (delivered, tries) = (delivered + 1, 0);
        }
        await Task.WhenAll(inFlight.Select(sent => sent.Outcome));

        // Nothing answers a QoS 0 message. The answer to a later ping shows that the broker has read it.
        if (written is [] || await session.PingAsync())
            return delivered;
        if (session.MayHaveHungUpOnMessage)
            written.ForEach(suspects.Add);
        return 0;
    }

    /// <summary>Waits for the message's turn and sends it. The inner task ends with the broker's answer.</summary>
    private async Task<Task<Outcome>> StartAsync(BrokerSession session, OutgoingMessage message, Func<bool>? isWanted)
    {
        await turn.WaitAsync();
        try
        {
            if ((session.CauseIfTooLarge(message) ?? suspects.CauseOfHold(message.Topic)) is { } cause)
                return Task.FromResult(Refuse(message, cause));
            await pace.WaitAsync();
            await session.WaitForRoomAsync();
            var isSuspect = suspects.Contains(message.Topic);
            if (session.HasEnded || (isSuspect && !await session.PingAsync()) || isWanted?.Invoke() == false)
                return Task.FromResult(Outcome.Lost);
            return isSuspect ? Task.FromResult(await SendAloneAsync(session, message)) : SendAsync(session, message);
        }
        finally
        {
            turn.Release();
        }
    }

    private async Task<Outcome> SendAloneAsync(BrokerSession session, OutgoingMessage message)
    {
        var outcome = await SendAsync(session, message);
        if (outcome != Outcome.Lost && (outcome != Outcome.Written || await session.PingAsync()))
        {
            suspects.Remove(message.Topic);
            return outcome;
        }
        if (session.MayHaveHungUpOnMessage)
        {
            suspects.HungUp(message.Topic, BrokerProblems.OfHangUpOnMessage(message, session.DisconnectReason));
            hasNarrowedSuspects = true;
        }
        return Outcome.Lost;
    }

    private async Task<Outcome> SendAsync(BrokerSession session, OutgoingMessage message)
    {
        var perSecond = pace.PerSecond;
        switch (await session.SendAsync(message))
        {
            case null:
                if (session.HasEndedOverQuota)
                    pace.SlowDown(perSecond);
                else if (session.MayHaveHungUpOnMessage)
                    suspects.Add(message.Topic);
                return Outcome.Lost;
            case MqttClientPublishReasonCode.QuotaExceeded:
                pace.SlowDown(perSecond);
                return Outcome.OverQuota;
            case >= MqttClientPublishReasonCode.UnspecifiedError and { } reason:
                return Refuse(message, BrokerProblems.OfRefusal(reason));
            default:
                Refused.Remove(message.Topic);
                if (!session.IsAcknowledged(message))
                    return Outcome.Written;
                suspects.Remove(message.Topic);
                return Outcome.Acknowledged;
        }
    }

    private Outcome Refuse(OutgoingMessage message, string cause)
    {
        Refused.Add(message.Topic, cause);
        return Outcome.Refused;
    }
}
