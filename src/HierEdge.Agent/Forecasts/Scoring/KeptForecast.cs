using System.Runtime.InteropServices;
using HierEdge.Agent.Hours;
using HierEdge.Forecasting;

namespace HierEdge.Agent.Forecasts.Scoring;

/// <summary>The first and the seventh day of a forecast, for each scored node's key. NaN is an hour past the horizon.</summary>
internal sealed record KeptForecast(DateTimeOffset Start, IReadOnlyDictionary<uint, KeptHour[]> Nodes)
{
    public const int Hours = 2 * HoursIn.Day;

    /// <summary>There is one slot a day: for four scored weeks, the week that a forecast looks ahead, and today.</summary>
    public const int Slots = 36;

    private const int SeventhDay = 6 * HoursIn.Day;
    private const int NodeBytes = sizeof(uint) + Hours * 3 * sizeof(float);

    /// <summary>The forecast was made afterwards from the demo's history, and was never published.</summary>
    public bool IsRehearsal { get; init; }

    public int Slot => (int)(Start.UtcTicks / TimeSpan.TicksPerDay % Slots);

    /// <summary>How many hours after the start a kept hour begins.</summary>
    public static int LeadOf(int index) => index < HoursIn.Day ? index : index - HoursIn.Day + SeventhDay;

    public static KeptForecast Of(HierarchyForecast forecast, IEnumerable<ScoredNode> scored)
    {
        var nodes = new Dictionary<uint, KeptHour[]>();
        foreach (var (key, index) in scored.Select(node => (node.Key, forecast.Hierarchy.IndexOf(node.Path))))
        {
            if (forecast.Nodes.ElementAtOrDefault(index) is not { Model: not "none" } node)
                continue;
            nodes[key] = [.. Enumerable.Range(0, Hours).Select(LeadOf).Select(lead => lead < forecast.Hours
                ? new KeptHour((float)node.Kwh[lead], (float)node.P10[lead], (float)node.P90[lead])
                : new KeptHour(float.NaN, float.NaN, float.NaN))];
        }
        return new KeptForecast(forecast.Start, nodes);
    }

    public static KeptForecast? Decode(byte[] record)
    {
        if (record.Length % NodeBytes != sizeof(long))
            return null;
        var nodes = new Dictionary<uint, KeptHour[]>();
        foreach (var node in record.Skip(sizeof(long)).Chunk(NodeBytes))
            nodes[BitConverter.ToUInt32(node)] = MemoryMarshal.Cast<byte, KeptHour>(node.AsSpan(sizeof(uint))).ToArray();
        return new KeptForecast(new DateTimeOffset(BitConverter.ToInt64(record), TimeSpan.Zero), nodes);
    }

    public byte[] Encode()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Start.UtcTicks);
        foreach (var (key, hours) in Nodes)
        {
            writer.Write(key);
            writer.Write(MemoryMarshal.AsBytes(hours.AsSpan()));
        }
        return bytes.ToArray();
    }
}

internal readonly record struct KeptHour(float Kwh, float P10, float P90);
