using HierEdge.Agent.Alerts.Watch;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Outputs.Webhook;

/// <summary>Posts each alert that is raised or cleared, in order, and tries again until the server accepts it.</summary>
internal sealed class WebhookOutput(WebhookSettings settings, OutputContext context) : IOutput
{
    // Slack takes one message a second.
    private static readonly TimeSpan Spacing = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan MaxPause = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan MaxAskedPause = TimeSpan.FromHours(1);
    private static readonly TimeSpan FileCheckInterval = TimeSpan.FromMinutes(1);

    /// <summary>A post that is under way may finish during a stop or a reload, so that it is not sent again afterwards.</summary>
    private static readonly TimeSpan MaxStopTime = TimeSpan.FromSeconds(3);

    private readonly AlertHistory history = context.Feed.AlertHistory;

    public IEnumerable<Part> Parts => [new("webhook", RunAsync)];

    public static IOutput? Create(OutputContext context)
    {
        var settings = context.Feed.Site.Settings<WebhookSettings>();
        context.Feed.AlertHistory.KeepQueue(settings is not null);
        return settings is null ? null : new WebhookOutput(settings, context);
    }

    /// <exception cref="FailureException">The message was not accepted.</exception>
    public static async Task SendTestAsync(Site site, TimeProvider time, CancellationToken cancellation)
    {
        var settings = site.Settings<WebhookSettings>()
            ?? throw new InputException($"{site.FilePath} has no webhook. Add [webhook] with format and url_file.");
        if (await WebhookPost.SendAsync(settings, new WebhookMessage(site, null), time, cancellation) is { } failure)
            throw new FailureException(failure.Problem);
    }

    private static TimeSpan Shorter(TimeSpan one, TimeSpan other) => one < other ? one : other;

    private async Task RunAsync(CancellationToken stopping)
    {
        await Task.Yield();
        var pause = FirstPause;
        while (!stopping.IsCancellationRequested)
        {
            if (history.Next is not { } change)
            {
                await WaitForAlertAsync(stopping);
            }
            else if (await PostAsync(change, stopping) is { } failure)
            {
                Report(failure.Problem);
                var asked = Shorter(failure.RetryAfter ?? pause, MaxAskedPause);
                await context.Time.PauseAsync(asked > pause ? asked : pause, stopping);
                pause = Shorter(2 * pause, MaxPause);
            }
            else
            {
                Report(null);
                history.Delivered(change, context.Feed.Now);
                await context.Feed.CommitAsync();
                await context.Time.PauseAsync(Spacing, stopping);
                pause = FirstPause;
            }
        }
    }

    private async Task<PostFailure?> PostAsync(AlertEvent change, CancellationToken stopping)
    {
        using var givingUp = new CancellationTokenSource(Timeout.InfiniteTimeSpan, context.Time);
        await using var onStop = stopping.Register(() => givingUp.CancelAfter(MaxStopTime));
        return await WebhookPost.SendAsync(settings, new WebhookMessage(context.Feed.Site, change), context.Time, givingUp.Token);
    }

    // A file that cannot be read must show before the first alert needs it.
    private async Task WaitForAlertAsync(CancellationToken stopping)
    {
        Report(settings.FileProblem());
        using var timeUp = new CancellationTokenSource(FileCheckInterval, context.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(stopping, timeUp.Token);
        await history.Added.TakeAsync(either.Token).IgnoringFailure();
    }

    private void Report(string? problem)
    {
        if (problem == history.ReportedProblem)
            return;
        if (problem is null)
            context.Log.Info("The webhook works again.");
        else
            context.Log.Warning($"Alerts cannot be sent, and will wait. {problem}");
        history.Report(problem);
    }
}
