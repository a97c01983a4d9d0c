namespace HierEdge.Agent.Alerts.Watch;

/// <summary>An alert that was raised or cleared. These names are part of the store's format, and are published.</summary>
/// <param name="Id">One more than that of the event before.</param>
/// <param name="Time">When it was raised or cleared.</param>
/// <param name="Active">True if it was raised.</param>
/// <param name="Simulated">The node is a simulated meter, or includes one.</param>
/// <param name="Alert">The alert as it was then.</param>
internal sealed record AlertEvent(long Id, DateTimeOffset Time, bool Active, bool Simulated, Alert Alert);

/// <summary>How the delivery of alerts stands. These names are published.</summary>
/// <param name="Waiting">The events that are not delivered yet.</param>
/// <param name="Dropped">The events that a full queue has lost since the webhook was added.</param>
/// <param name="LastSent">When an event was last delivered.</param>
/// <param name="Problem">Why the latest try failed. Null if it worked.</param>
internal sealed record WebhookStatus(int Waiting, long Dropped, DateTimeOffset? LastSent, string? Problem)
{
    public string Describe() =>
        (Problem ?? (LastSent is null ? "No alert was sent yet." : $"The last alert was sent at {LastSent:yyyy-MM-dd HH:mm} UTC."))
        + (Waiting > 0 ? $" {Waiting} message(s) are waiting." : "")
        + (Dropped > 0 ? $" {Dropped} message(s) were dropped, because the queue was full." : "");
}
