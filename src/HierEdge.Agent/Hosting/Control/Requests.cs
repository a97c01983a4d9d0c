using HierEdge.Agent.Counting;
using HierEdge.Agent.History;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Storage;
using HierEdge.Agent.Weather;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>Answers requests, inside the agent or, when none runs, inside the command itself.</summary>
internal sealed class Requests(SiteStore books, IRunningAgent? agent)
{
    public Reply Answer(Request request) => request switch
    {
        StatusRequest => new Reply
        {
            Status = agent?.Status() ?? StatusReader.Read(books, isRunning: false),
            SiteFingerprint = books.Site.Fingerprint,
        },
        SeriesRequest => new Reply
        {
            Series = books.ReadHours(known => known.Series.Where(name => !name.StartsWith('#')).ToArray()),
        },
        HoursRequest hours => new Reply
        {
            Hours = books.ReadHours(known => known.Read(hours.Series, hours.From, hours.To)),
        },
        HistoryRequest history => History(history.Weeks),
        ImportRequest import => new Reply { Imported = Import(import) },
        BackupRequest backup => new Reply { BackupPath = Backup(backup.Path) },
        SetReadingRequest reading => new Reply { Drift = SetReading(reading) },
        PulsesRequest pulses => new Reply { Pulses = books.Ledger.PulsesAfter(pulses.After) },
        VerifyRequest => new Reply { Damage = books.UseStore(store => store.Verify()) },
        _ => throw new FailureException("The running agent is older than this command. Restart it."),
    };

    private Reply History(int weeks)
    {
        var history = ModelHistory.Load(books, books.Ledger.CurrentHour, weeks);
        return new Reply
        {
            History = history is null ? null : Table.Of(history),
            Weather = history is not null && SiteWeather.For(books, history) is { } weather ? Table.Of(weather) : null,
            IsClockTrusted = books.Ledger.Clock.IsTrusted,
        };
    }

    private ImportSummary Import(ImportRequest import)
    {
        var summary = books.UseStore(store => store.Import(import.Table.ToHourly(), import.ReplaceMeasured, import.DryRun));
        if (import.DryRun || summary.Added + summary.Replaced == 0)
            return summary;
        agent?.HistoryChanged();

        // Recovery starts from the snapshot, and an import may hold years. If this fails, the next daily one has them.
        Try(() => books.UseStore(store => store.Snapshot()));
        return summary;
    }

    private string Backup(string path)
    {
        // The open hour goes into the backup's hours, which are what a restore brings back. A failing disk is no reason to
        // refuse: it is the best reason for a backup.
        books.Ledger.BookOpenHour();
        Try(Commit);
        var target = agent is null ? path : Path.Combine(books.Site.StorageDirectory, $"backup-{Guid.NewGuid():N}.partial");
        try
        {
            books.UseStore(store => store.Backup(target));
        }
        catch (IOException failure) when (agent is not null)
        {
            throw new FailureException($"The agent cannot write the copy in its own folder: {failure.Message.TrimEnd('.')}. Free some "
                + "space there. Or stop the agent, which loses the counts that it could not save, and back up to another disk.");
        }
        return target;
    }

    private DialDrift SetReading(SetReadingRequest reading)
    {
        reading.Check(books.Site);
        var drift = books.Ledger.SetDial(reading.Node, reading.Kwh);
        Commit();
        return drift;
    }

    private void Commit()
    {
        if (agent is null)
            books.Commit();
        else
            agent.Commit();
    }

    private static void Try(Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (failure is IOException or FailureException)
        {
            // The agent reports a failing disk in its status and health.
        }
    }
}
