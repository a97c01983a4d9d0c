using System.Xml;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Forecasting.Hierarchies;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>
/// Green Button XML (NAESB ESPI). Links lead from each block of readings to its MeterReading, and from there to the UsagePoint, which is
/// the meter, and to the ReadingType, which says what the values are.
/// </summary>
internal sealed class GreenButtonFormat : ITableFormat
{
    private const int SecondsPerHour = 3600;
    private const int WattHours = 72;
    private const int Watts = 38;

    public string Name => "Green Button XML";

    public bool Recognises(ReadOnlySpan<byte> head) => TableFormats.Decode(head) is ['<', ..] text
        && (text.Contains("naesb.org/espi") || text.Contains("IntervalBlock>"));

    public CsvContent ToCsv(Stream file, TableOptions options, TableReport report)
    {
        List<FeedEntry> entries;
        try
        {
            using var text = TableFormats.TextOf(file, options);
            entries = new GreenButtonFeed(report).Read(text);
        }
        catch (XmlException failure)
        {
            var advice = "this Green Button XML is damaged or cut short, or has a DTD, which is not read. Export the file again.";
            throw failure.LineNumber > 0 ? report.Refuse(failure.LineNumber, advice) : report.Refuse(advice);
        }

        var byChannel = Blocks(entries, report).GroupBy(block => block.Channel, block => block.Readings).ToList();
        var table = new ChannelTable([.. byChannel.Select(blocks => blocks.Key)], options, report);
        return table.ToCsv(
            "a Green Button feed",
            from blocks in byChannel
            where table.Has(blocks.Key)
            from reading in Finest(blocks.Key, [.. blocks.SelectMany(readings => readings)], report)
            select (blocks.Key, DateTime.UnixEpoch.AddSeconds(reading.UnixSeconds), reading.Seconds, reading.Value,
                reading.IsEstimated == true));
    }

    /// <summary>Each block's channel, and its readings in kWh.</summary>
    private static IEnumerable<(Channel Channel, IEnumerable<FeedReading> Readings)> Blocks(List<FeedEntry> entries, TableReport report)
    {
        var points = new Targets(entries, "UsagePoint", report);
        var meterReadings = new Targets(entries, "MeterReading", report);
        var types = new Targets(entries, "ReadingType", report);
        var names = NamesOf(points.All);
        Dictionary<FeedEntry, (FeedEntry? Point, FeedEntry? Type)> found = [];
        foreach (var block in entries.Where(entry => entry.Readings.Count > 0))
        {
            var owner = meterReadings.Above(block) ?? block;
            if (!found.TryGetValue(owner, out var links))
                found[owner] = links = (points.Above(owner), types.RelatedTo(owner));
            if (links is not (var point, { } type) || type["uom"] is null || type["powerOfTenMultiplier"] is < -12 or > 12)
                throw report.Refuse(block.Line, "these readings have no ReadingType with a valid unit. Export the file again.");
            var readings = block.Readings.Select(reading => InKwh(reading, type));
            var hasHours = readings.Any(reading => reading.Seconds is > 0 and <= SecondsPerHour);
            yield return (ChannelOf(point is null ? "meter" : names[point], point?["kind"], type, hasHours), readings);
        }
    }

    private static Dictionary<FeedEntry, string> NamesOf(List<FeedEntry> points)
    {
        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
        return points.Index().ToDictionary(point => point.Item, point =>
        {
            var title = point.Item.Title.Replace('/', ' ');
            var name = NodePath.Normalize(title.Any(char.IsLetter) && title.Length > 4 ? title : $"meter {title}");
            while (!taken.Add(name))
                name = $"{name}_{point.Index + 1}";
            return name;
        });
    }

    private static Channel ChannelOf(string meter, long? service, FeedEntry type, bool hasHours)
    {
        if (service is not (null or 0) || type["commodity"] is not (null or 0 or 1 or 2 or 26))
            return new(meter, meter, service == 1 || type["commodity"] is 7 or 8 ? "gas" : "not electricity", Channel.Never);
        if (type["uom"] is not (WattHours or Watts))
            return new(meter, meter, $"unit {type["uom"]}, which is neither Wh nor W", Channel.Never);
        if (!hasHours)
            return new(meter, meter, "periods of more than an hour", Channel.Never);
        if (type["uom"] == Watts && type["dataQualifier"] is not (null or 0 or 2 or 12))
            return new(meter, meter, "peaks or limits of power", Channel.Never);

        var (flow, holds, rank) = type["flowDirection"] switch
        {
            null or 0 or 1 => ("", "energy used", 0),
            4 => ("_net", "net energy", 8),
            19 => ("_export", "energy sent to the grid", Channel.OnRequest),
            var other => ($"_flow{other}", "another direction of flow", Channel.OnRequest),
        };
        var (form, formRank) = type["uom"] == Watts ? ("_mean", 2) : IsRegister(type) ? ("_register", 1) : ("", 0);
        var phase = type["phase"] switch { 128 or 129 => "_L1", 64 or 65 => "_L2", 32 or 33 => "_L3", _ => "" };
        rank = Math.Min(rank + formRank + (phase.Length > 0 ? 4 : 0), Channel.OnRequest);
        return new Channel(meter, meter + flow + form + phase, holds, rank, IsRegister(type));
    }

    private static bool IsRegister(FeedEntry type) => type["uom"] == WattHours && type["accumulationBehaviour"] is 1 or 2 or 3 or 9;

    private static FeedReading InKwh(FeedReading reading, FeedEntry type)
    {
        var seconds = reading.Seconds > 0 ? reading.Seconds : (int)Math.Clamp(type["intervalLength"] ?? 0, 0, int.MaxValue);
        var kilo = reading.Value * Math.Pow(10, type["powerOfTenMultiplier"] ?? 0) / 1000;

        // A register with no duration was read at its start, which is the end of the interval before it.
        return new FeedReading(
            reading.UnixSeconds - (reading.Seconds == 0 && IsRegister(type) ? seconds : 0),
            type["uom"] == Watts ? kilo * seconds / SecondsPerHour : kilo,
            seconds,
            reading.IsEstimated ?? GreenButtonFeed.IsEstimate(type["defaultQuality"]));
    }

    /// <summary>Keeps the shorter readings where a feed gives the same time as days, as hours and as quarters of an hour.</summary>
    private static List<FeedReading> Finest(Channel channel, FeedReading[] all, TableReport report)
    {
        FeedReading[] sorted = [.. all.Where(reading => reading.Seconds is > 0 and <= SecondsPerHour)
            .OrderBy(reading => (reading.UnixSeconds, reading.Seconds))];
        List<FeedReading> kept = [];
        foreach (var (index, reading) in sorted.Index())
        {
            var holdsNext = index + 1 < sorted.Length && sorted[index + 1] is var next
                && next.Seconds < reading.Seconds && next.UnixSeconds < reading.UnixSeconds + reading.Seconds;

            // Two readings of the very same period are left to --duplicates.
            var overlapsLast = kept is [.., var last] && reading.UnixSeconds < last.UnixSeconds + last.Seconds
                && (reading.UnixSeconds, reading.Seconds) != (last.UnixSeconds, last.Seconds);
            if (!holdsNext && !overlapsLast)
                kept.Add(reading);
        }
        if (kept.Count < all.Length)
        {
            report.Warn($"readings that overlap others or last more than an hour are left out. {channel.Name} has "
                + $"{TableReport.Count(all.Length - kept.Count, "such reading")}.");
        }
        return kept;
    }

    /// <summary>The entries of one kind, found by links. A link may be absent or wrong if there is only one such entry.</summary>
    private sealed class Targets
    {
        private const int MaxPathSteps = 4;

        private readonly Dictionary<string, FeedEntry?> bySelf = [];
        private readonly Dictionary<string, FeedEntry?> byRelated = [];
        private readonly TableReport report;

        public Targets(List<FeedEntry> entries, string kind, TableReport report)
        {
            this.report = report;
            foreach (var entry in entries.Where(entry => entry.Kind == kind))
            {
                // Feeds that were joined repeat their entries. An address that different entries share leads to none of them.
                if (entry.Paths("self").Select(bySelf.GetValueOrDefault).FirstOrDefault() is { } twin && twin.Title == entry.Title
                    && twin.Codes.SequenceEqual(entry.Codes) && twin.Links.SequenceEqual(entry.Links))
                {
                    continue;
                }
                All.Add(entry);
                foreach (var path in entry.Paths("self").Distinct())
                    bySelf[path] = bySelf.ContainsKey(path) ? null : entry;
                foreach (var path in entry.Paths("related").Distinct())
                    byRelated[path] = byRelated.ContainsKey(path) ? null : entry;
            }
        }

        public List<FeedEntry> All { get; } = [];

        public FeedEntry? Above(FeedEntry child) => OneOf(child, child.Paths("self").Concat(child.Paths("up")).SelectMany(WithParents)
            .Select(path => byRelated.GetValueOrDefault(path) ?? bySelf.GetValueOrDefault(path)));

        public FeedEntry? RelatedTo(FeedEntry other) => OneOf(other, other.Paths("related").Select(bySelf.GetValueOrDefault));

        private static IEnumerable<string> WithParents(string path)
        {
            for (var step = 0; step <= MaxPathSteps && path.Length > 0; step++, path = path[..Math.Max(path.LastIndexOf('/'), 0)])
                yield return path;
        }

        private FeedEntry? OneOf(FeedEntry from, IEnumerable<FeedEntry?> linked) => linked.OfType<FeedEntry>().FirstOrDefault()
            ?? (All.Count <= 1 ? All.FirstOrDefault() : throw report.Refuse(from.Line,
                $"no link says which {All[0].Kind} this {from.Kind} belongs to. Export one meter at a time, or export CSV."));
    }
}
