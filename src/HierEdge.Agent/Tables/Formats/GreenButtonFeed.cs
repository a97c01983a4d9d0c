using System.Globalization;
using System.Xml;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>An IntervalReading, in the unit of its ReadingType. It has no quality of its own if <c>IsEstimated</c> is null.</summary>
internal readonly record struct FeedReading(long UnixSeconds, double Value, int Seconds, bool? IsEstimated);

/// <summary>An entry of a Green Button feed: a UsagePoint, a MeterReading, a ReadingType, or IntervalBlocks.</summary>
internal sealed class FeedEntry(int line)
{
    public int Line => line;

    public string Kind { get; set; } = "";

    public string Title { get; set; } = "";

    public List<(string Relation, string Path)> Links { get; } = [];

    /// <summary>The coded fields, such as <c>uom</c>.</summary>
    public Dictionary<string, long> Codes { get; } = [];

    public List<FeedReading> Readings { get; } = [];

    public long? this[string code] => Codes.TryGetValue(code, out var value) ? value : null;

    public IEnumerable<string> Paths(string relation) => Links.Where(link => link.Relation == relation).Select(link => link.Path);
}

/// <summary>Reads the entries of a Green Button feed. Namespaces are ignored, because suppliers often get them wrong.</summary>
internal sealed class GreenButtonFeed(TableReport report)
{
    private const int MaxReadings = 2_000_000;
    private const int MaxEntries = 100_000;
    private const int MaxKeptLetters = 32 << 20;
    private const long MaxUnixSeconds = 7_258_118_400;

    private readonly List<FeedEntry> entries = [];
    private FeedEntry entry = new(0);
    private (double? Start, double? Seconds, double Value, bool? IsEstimated)? reading;
    private int readings, keptLetters, line;

    /// <summary>Edited, estimated in two ways, questionable, projected, mixed, or corrected for the weather.</summary>
    public static bool IsEstimate(double? quality) => quality is 7 or 8 or 9 or 10 or 12 or 13 or 15;

    public List<FeedEntry> Read(TextReader text)
    {
        // XML allows no space before its declaration, but some portals send it.
        while (text.Peek() is ' ' or '\t' or '\r' or '\n')
            text.Read();
        var element = "";
        foreach (var xml in BoundedXml.Nodes(text))
        {
            line = (xml as IXmlLineInfo)?.LineNumber ?? 0;
            if (xml.NodeType == XmlNodeType.Element)
                Open(element = xml.LocalName, xml);
            else if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
                Take(element, xml.Value.Trim());
            else if (xml.NodeType == XmlNodeType.EndElement)
                Close(xml.LocalName, out element);
        }
        return entries;
    }

    private void Open(string element, XmlReader xml)
    {
        switch (element)
        {
            case "entry":
                entry = new FeedEntry(line);
                break;
            case "link" when xml["href"] is { } address:
                // One feed may spell the same address with its host and without it.
                entry.Links.Add((Keep(xml["rel"] ?? ""), Keep(address.Split("/resource/")[^1].Trim('/'))));
                break;
            case "UsagePoint" or "MeterReading" or "ReadingType" or "IntervalBlock" when entry.Kind != element:
                entry = entry.Kind.Length == 0 ? entry : new FeedEntry(line);
                entry.Kind = element;
                entries.Add(entries.Count < MaxEntries ? entry : throw TooLarge());
                break;
            case "IntervalReading" when !xml.IsEmptyElement:
                reading = (null, null, double.NaN, null);
                break;
        }
    }

    private void Take(string element, string text)
    {
        if (reading is { } open)
        {
            reading = element switch
            {
                "start" => open with { Start = Number(text) },
                "duration" => open with { Seconds = Number(text) },
                "value" => open with { Value = Number(text) },
                "quality" => open with { IsEstimated = open.IsEstimated == true || IsEstimate(Number(text)) },
                _ => open,
            };
        }
        else if (element == "title")
        {
            entry.Title = Keep(text[..Math.Min(text.Length, 60)]);
        }
        else if ((entry.Kind, element) is ("UsagePoint", "kind") or ("ReadingType", "accumulationBehaviour" or "commodity" or "uom"
            or "dataQualifier" or "defaultQuality" or "flowDirection" or "intervalLength" or "phase" or "powerOfTenMultiplier"))
        {
            if (!entry.Codes.TryAdd(element, (long)Number(text)) && entry.Kind == "ReadingType")
                throw report.Refuse(line, $"this entry gives its {element} twice. Export the file again.");
        }
    }

    private void Close(string closed, out string element)
    {
        element = "";
        if (closed != "IntervalReading" || reading is not var (start, seconds, value, isEstimated))
            return;
        if (start is not (>= 0 and < MaxUnixSeconds) || seconds is < 0 or > int.MaxValue || entry.Kind != "IntervalBlock")
            throw report.Refuse(line, "this reading needs an IntervalBlock, and a start and a duration in seconds. Export the file again.");
        if (++readings > MaxReadings)
            throw TooLarge();
        entry.Readings.Add(new FeedReading((long)start, value, (int)(seconds ?? 0), isEstimated));
        reading = null;
    }

    private double Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && Math.Abs(number) < 1e18
            ? number
            : throw report.Refuse(line, $"{TableReport.Quote(text)} is not a number. Export the file again.");

    private string Keep(string text) => (keptLetters += text.Length + 16) <= MaxKeptLetters ? text : throw TooLarge();

    private InputException TooLarge() =>
        report.Refuse(line, "the feed is past the limit of 2 million readings or 100,000 entries. Export a shorter time.");
}
