using HierEdge.Agent.Configuration;
using HierEdge.Agent.Platform;
using HierEdge.Forecasting;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Forecasts;

/// <summary>
/// Fits models once a day, so that the hourly forecast stays quick. A learned model is trained on a thread of the lowest priority, and
/// <c>auto</c> is used until it is ready. Other models are fitted by the day's first forecast. One thread at a time may call this.
/// </summary>
internal sealed class Trainer(TrainingBudget budget, TimeProvider time, ILog log, Trainer.MakeForecast forecast)
{
    private static readonly TimeSpan Interval = TimeSpan.FromDays(1);
    private static readonly TimeSpan MemoryCheck = TimeSpan.FromSeconds(1);

    private (KeptFits Fits, long Since)? dailyFits;
    private long? lastTraining;
    private volatile KeptFits? trained;
    private volatile string? problem;

    public delegate HierarchyForecast MakeForecast(HourlyTable history, ForecastOptions options, CancellationToken cancellation);

    /// <summary>A training has ended, well or badly, so the forecast or its note would now differ.</summary>
    public event Action? Ended;

    /// <summary>False if it ended at once for lack of history, which does not use up the day's training.</summary>
    public Task<bool> Training { get; private set; } = Task.FromResult(false);

    public HierarchyForecast Forecast(HourlyTable history, ForecastOptions options, List<string> notes, CancellationToken stopping)
    {
        if (Forecaster.NeedsTraining(options.Model))
        {
            var ready = trained;
            if (Training.IsCompleted && (Training is { IsCompletedSuccessfully: true, Result: false } || IsADayOld(lastTraining)))
            {
                lastTraining = time.GetTimestamp();
                Training = Background.RunAsync(() => Train(history, options, stopping));
            }
            if (ready is not null && TryTrained(history, options with { KeptFits = ready }, stopping) is { } learned)
                return learned;
            notes.Add($"{options.Model} is not ready, so auto was used. {problem}".TrimEnd());
            return ForecastWithDailyFits(history, options with { Model = "auto" }, stopping);
        }
        return ForecastWithDailyFits(history, options, stopping);
    }

    private HierarchyForecast ForecastWithDailyFits(HourlyTable history, ForecastOptions options, CancellationToken stopping)
    {
        if (dailyFits is null || IsADayOld(dailyFits.Value.Since))
            dailyFits = (new KeptFits(), time.GetTimestamp());
        return forecast(history, options with { KeptFits = dailyFits.Value.Fits }, stopping);
    }

    private bool IsADayOld(long? timestamp) => timestamp is not { } then || time.GetElapsedTime(then) >= Interval;

    /// <summary>Null if the site now has a node that the last training did not know.</summary>
    private HierarchyForecast? TryTrained(HourlyTable history, ForecastOptions options, CancellationToken stopping)
    {
        try
        {
            return forecast(history, options, stopping);
        }
        catch (Exception failure) when (failure.GetBaseException() is InvalidOperationException)
        {
            return null;
        }
    }

    private bool Train(HourlyTable history, ForecastOptions options, CancellationToken stopping)
    {
        using var timeUp = new CancellationTokenSource(budget.Time, time);
        using var cancelling = CancellationTokenSource.CreateLinkedTokenSource(stopping, timeUp.Token);
        var start = time.GetTimestamp();
        var limitBytes = GC.GetTotalMemory(forceFullCollection: false) + budget.Bytes;
        var watch = time.CreateTimer(_ => CancelIfOver(limitBytes, cancelling), null, MemoryCheck, MemoryCheck);
        try
        {
            var fits = new KeptFits();
            var first = Background.AtLowestPriority(() => forecast(history, options with { KeptFits = fits }, cancelling.Token));
            if (first.Nodes.All(node => node.Model != options.Model))
            {
                problem = "It needs more history.";
                return false;
            }
            fits.Seal();
            trained = fits;
            problem = null;
            log.Info($"{options.Model} was trained in {time.GetElapsedTime(start).TotalSeconds:0} s.");
            Ended?.Invoke();
        }
        catch (Exception failure) when (!stopping.IsCancellationRequested)
        {
            problem = timeUp.IsCancellationRequested ? "Its training ran out of time; raise forecast.training_minutes."
                : cancelling.IsCancellationRequested ? "Its training needed too much memory; raise forecast.training_mib."
                : $"Its training failed: {failure.Message}";
            log.Warning($"{options.Model} will be trained again in a day. {problem}");
            Ended?.Invoke();
        }
        catch (Exception) when (stopping.IsCancellationRequested)
        {
            // Nothing is kept across a restart.
        }
        finally
        {
            // A memory check that is under way must end before its token source is disposed.
            watch.DisposeAsync().AsTask().Wait(CancellationToken.None);
        }
        return true;
    }

    private static void CancelIfOver(long limitBytes, CancellationTokenSource cancelling)
    {
        if (GC.GetTotalMemory(forceFullCollection: false) <= limitBytes)
            return;

        // Garbage does not count. A forced count would also wait for finalizers, which can block.
        GC.Collect();
        if (GC.GetTotalMemory(forceFullCollection: false) > limitBytes)
            cancelling.Cancel();
    }
}
