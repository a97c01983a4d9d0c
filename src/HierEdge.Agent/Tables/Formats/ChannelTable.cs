using System.Globalization;
using System.Text;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>One quantity that a meter records, in a format that says what each quantity is.</summary>
/// <param name="Meter">The meter that records it.</param>
/// <param name="Name">The channel's node path.</param>
/// <param name="Holds">What the channel holds, in words.</param>
/// <param name="Rank">How well it stands for the electricity that was used. Only a meter's channels of the lowest rank are read.</param>
/// <param name="IsRegister">Whether the file says that the values count up.</param>
internal sealed record Channel(string Meter, string Name, string Holds, int Rank, bool IsRegister = false)
{
    /// <summary>The rank of electricity that is read only if <c>--column</c> names it, such as exported energy.</summary>
    public const int OnRequest = 100;

    /// <summary>The rank of a channel that cannot be turned into kWh for each hour.</summary>
    public const int Never = 101;
}

/// <summary>Chooses among a file's channels, and writes their intervals as a table with a row for each channel and time.</summary>
internal sealed class ChannelTable
{
    private const int MaxChannels = 10_000;

    private readonly HashSet<Channel> chosen;
    private readonly TableOptions options;
    private readonly TableReport report;
    private long letters;

    public ChannelTable(IReadOnlyCollection<Channel> channels, TableOptions options, TableReport report)
    {
        this.options = options;
        this.report = report;
        if (channels.Count > MaxChannels)
            throw report.Refuse("the file has more channels than the limit of 10,000 nodes. Split the file.");
        if (options.Values == ValueKind.Temperature)
            throw report.Refuse("this file holds meter readings, and no weather. Give a table of times and outdoor temperatures.");
        chosen =
        [
            .. channels.Where(channel => channel.Rank < Channel.OnRequest).GroupBy(channel => channel.Meter)
                .SelectMany(meter => meter.GroupBy(channel => channel.Rank).OrderBy(alike => alike.Key).First()),
            .. channels.Where(channel => channel.Rank < Channel.Never
                && options.Columns.Any(pick => pick.Header.Equals(channel.Name, StringComparison.OrdinalIgnoreCase))),
        ];
        Channel[] others = [.. channels.Except(chosen)];
        var list = TableReport.List(others.Select(channel => $"{channel.Name} ({channel.Holds})"))
            + (Array.Find(others, channel => channel.Rank < Channel.Never) is { } readable
                ? $". To read {readable.Name}, give: --column {readable.Name}"
                : ".");
        if (chosen.Count == 0)
        {
            throw report.Refuse(others.Length == 0 ? "the file holds no interval readings. Export it again, with intervals."
                : $"no channel holds electricity use in intervals of an hour or less. The file has {list}");
        }
        if (others.Length > 0 && options.Columns.Count == 0)
            report.Warn($"these channels are left out: {list}");
        if (options.Unit is not null)
            report.Warn("the file states its own units, so --unit is not used.");
    }

    public bool Has(Channel channel) => chosen.Contains(channel);

    /// <summary>Writes the intervals, whose starts are in UTC. NaN is a missing value.</summary>
    public CsvContent ToCsv(string source, IEnumerable<(Channel Channel, DateTime Start, int Seconds, double Kwh, bool IsEstimated)> rows)
    {
        var content = CsvContent.Convert(csv =>
        {
            using var writer = new StreamWriter(csv, Encoding.UTF8, 64 * 1024, leaveOpen: true);

            // The titles have spaces, so that no channel has the same name as a column.
            writer.Write("start time,end time,meter name,energy (kWh),quality flag\n");
            foreach (var (channel, start, seconds, kwh, isEstimated) in rows)
            {
                var row = string.Create(CultureInfo.InvariantCulture,
                    $"{start:s}Z,{start.AddSeconds(seconds):s}Z,{channel.Name},{kwh:R},{(isEstimated ? 'E' : 'A')}\n");
                if ((letters += row.Length) > TableText.MaxBytes)
                    throw report.Refuse("the readings make a table that is larger than the limit of 1 GiB. Export a shorter time.");
                writer.Write(row);
            }
            return source;
        });

        // Suppliers also label plain intervals as cumulative, so the values decide whether such a channel is a register.
        return content with
        {
            Options = options with
            {
                Unit = Unit.Kwh,
                DecimalMark = '.',
                Values = chosen.Any(channel => channel.IsRegister) ? options.Values : options.Values ?? ValueKind.Energy,
                Columns = options.Columns.Count > 0 ? options.Columns : [.. chosen.Select(channel => (channel.Name, (string?)null))],
            },
        };
    }
}
