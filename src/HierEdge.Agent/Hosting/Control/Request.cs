using System.Text.Json.Serialization;
using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;
using HierEdge.Agent.History;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Status;
using HierEdge.Agent.Storage;
using HierEdge.Forecasting.Series;

namespace HierEdge.Agent.Hosting.Control;

/// <summary>What a command asks of whichever process has the store. This is private between two copies of the binary.</summary>
[JsonDerivedType(typeof(StatusRequest), "status")]
[JsonDerivedType(typeof(SeriesRequest), "series")]
[JsonDerivedType(typeof(HoursRequest), "hours")]
[JsonDerivedType(typeof(HistoryRequest), "history")]
[JsonDerivedType(typeof(ImportRequest), "import")]
[JsonDerivedType(typeof(BackupRequest), "send-backup")]
[JsonDerivedType(typeof(CorrectRequest), "correct")]
[JsonDerivedType(typeof(ListSeriesRequest), "list-series")]
[JsonDerivedType(typeof(RenameSeriesRequest), "rename-series")]
[JsonDerivedType(typeof(RemoveSeriesRequest), "remove-series")]
[JsonDerivedType(typeof(SetReadingRequest), "set-reading")]
[JsonDerivedType(typeof(PulsesRequest), "pulses")]
[JsonDerivedType(typeof(VerifyRequest), "verify")]
[JsonDerivedType(typeof(TestWebhookRequest), "test-webhook")]
internal abstract record Request
{
    /// <summary>While no agent runs, a request that does not change the store is answered from a preview of it.</summary>
    public virtual bool ChangesStore() => false;
}

/// <summary>A change that can be tried first.</summary>
internal abstract record ChangeRequest(bool DryRun) : Request
{
    public override bool ChangesStore() => !DryRun;
}

internal sealed record StatusRequest : Request;

internal sealed record SeriesRequest : Request;

internal sealed record HoursRequest(string Series, DateTimeOffset From, DateTimeOffset To) : Request;

/// <summary>What models would learn from now.</summary>
internal sealed record HistoryRequest(int Weeks) : Request;

internal sealed record ImportRequest(Table Table, bool ReplaceMeasured, bool DryRun) : ChangeRequest(DryRun);

internal sealed record CorrectRequest(Correction Correction, bool DryRun) : ChangeRequest(DryRun);

internal sealed record ListSeriesRequest : Request;

internal sealed record RenameSeriesRequest(string Name, string NewName, bool MayMerge, bool DryRun) : ChangeRequest(DryRun);

internal sealed record RemoveSeriesRequest(string Name, bool DryRun) : ChangeRequest(DryRun);

/// <summary>The agent answers with the bytes of a backup, and with a <see cref="Reply"/> only if it fails.</summary>
internal sealed record BackupRequest : Request;

internal sealed record SetReadingRequest(string Node, double Kwh) : Request
{
    public override bool ChangesStore() => true;

    public void Check(Site site)
    {
        if (site.Meters.All(meter => meter.Node != Node))
        {
            throw new InputException($"'{Node}' is not a meter of the site."
                + $"{Spelling.Suggestion(Node, site.Meters.Select(meter => meter.Node))} 'hieredge status' lists them.");
        }
    }
}

internal sealed record PulsesRequest(long After) : Request;

/// <summary>Reads the whole store, and repairs nothing.</summary>
internal sealed record VerifyRequest : Request;

/// <summary>The fingerprint is that of the site file which the command has read.</summary>
internal sealed record TestWebhookRequest(string SiteFingerprint) : Request;

/// <summary>Holds the part that was asked for, or else why not.</summary>
internal sealed record Reply
{
    public string? Error { get; init; }

    public bool IsBadInput { get; init; }

    public SiteStatus? Status { get; init; }

    /// <summary>Of the site file as it was when whoever answers read it.</summary>
    public string? SiteFingerprint { get; init; }

    public string[]? Series { get; init; }

    /// <summary>No series has an hour outside this. Null if there are no hours, and from an older agent.</summary>
    public HourPeriod? Extent { get; init; }

    public List<StoredHour>? Hours { get; init; }

    public Table? History { get; init; }

    /// <summary>The outdoor temperature that goes with the history.</summary>
    public Table? Weather { get; init; }

    public bool? IsClockTrusted { get; init; }

    public ImportSummary? Imported { get; init; }

    public SeenPulse[]? Pulses { get; init; }

    public HourChange[]? Corrected { get; init; }

    /// <summary>The lifetime total of the corrected meter. Null for a series that is no meter of the site.</summary>
    public double? TotalKwh { get; init; }

    /// <summary>The change is stored, but the snapshot could not be renewed.</summary>
    public bool IsSnapshotStale { get; init; }

    public List<SeriesSummary>? Summaries { get; init; }

    public string[]? RemovedSeries { get; init; }

    public SeriesChange? SeriesChange { get; init; }

    public DialDrift? Drift { get; init; }

    /// <summary>Null if the store is sound.</summary>
    public string? Damage { get; init; }
}

/// <summary>An <see cref="HourlyTable"/> that JSON can carry.</summary>
internal sealed record Table(DateTimeOffset Start, string[] Columns, double[][] Kwh)
{
    /// <summary>Each column's marks of estimated hours, which may be empty. An older agent or client sends none.</summary>
    public bool[][]? Estimated { get; init; }

    public static Table Of(HourlyTable table) =>
        new(table.Start, [.. table.Columns], [.. table.Columns.Select((_, column) => table[column].ToArray())])
        {
            Estimated = [.. table.Columns.Select((_, column) => table.Estimated(column).ToArray())],
        };

    public HourlyTable ToHourly() => Estimated is null ? new(Start, Columns, Kwh) : new(Start, Columns, Kwh, Estimated);
}

[JsonSourceGenerationOptions(
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals, RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Request))]
[JsonSerializable(typeof(Reply))]
internal sealed partial class ControlJson : JsonSerializerContext;
