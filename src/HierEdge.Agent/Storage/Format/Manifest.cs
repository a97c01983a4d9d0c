using System.Collections.Immutable;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Storage.Format;

/// <summary>All that a store holds besides its days. The database, the high-water file and every archive have a copy.</summary>
internal sealed record Manifest
{
    public const char Kind = 'M';
    public const int FormatVersion = 1;

    /// <summary>The revision rises with every commit.</summary>
    public long Revision { get; init; }

    /// <summary>The last revision that went to the database. A database with a lower revision has lost commits.</summary>
    public long DatabaseRevision { get; init; }

    public long DayCount { get; init; }

    /// <summary>The number of the last booking that was committed.</summary>
    public long BookedThrough { get; init; }

    /// <summary>When the copy was taken. Only an archive sets it.</summary>
    public DateTimeOffset ArchivedAt { get; init; }

    public ImmutableSortedDictionary<string, int> SeriesIds { get; init; } =
        ImmutableSortedDictionary.Create<string, int>(StringComparer.Ordinal);

    /// <summary>The agent's state, which the store does not interpret.</summary>
    public ReadOnlyMemory<byte> State { get; init; }

    /// <summary>The copy with the highest revision. If several have it, the first of them.</summary>
    public static Manifest? Newest(params IEnumerable<Manifest?> copies) =>
        copies.OfType<Manifest>().MaxBy(copy => copy.Revision);

    /// <summary>Null unless the frame is an intact manifest.</summary>
    /// <exception cref="InputException">The manifest is of a newer format.</exception>
    public static Manifest? Decode(byte[] frame, string path)
    {
        if (!Frame.IsIntact(frame, Kind))
            return null;
        using var reader = new BinaryReader(new MemoryStream(frame, Frame.HeadBytes, frame.Length - Frame.Overhead));
        if (reader.ReadInt32() is > FormatVersion and var format)
        {
            throw new InputException(
                $"{path} has store format {format}, and this hieredge reads only format {FormatVersion}. Install a newer hieredge.");
        }
        return new Manifest
        {
            Revision = reader.ReadInt64(),
            DatabaseRevision = reader.ReadInt64(),
            DayCount = reader.ReadInt64(),
            BookedThrough = reader.ReadInt64(),
            ArchivedAt = new DateTimeOffset(reader.ReadInt64(), TimeSpan.Zero),
            SeriesIds = ReadSeries(reader),
            State = reader.ReadBytes(reader.ReadInt32()),
        };
    }

    public byte[] Encode()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(stackalloc byte[Frame.HeadBytes]);
        writer.Write(FormatVersion);
        writer.Write(Revision);
        writer.Write(DatabaseRevision);
        writer.Write(DayCount);
        writer.Write(BookedThrough);
        writer.Write(ArchivedAt.UtcTicks);
        writer.Write(SeriesIds.Count);
        foreach (var (name, id) in SeriesIds)
        {
            writer.Write(name);
            writer.Write(id);
        }
        writer.Write(State.Length);
        writer.Write(State.Span);
        writer.Write(0u); // Room for the checksum.
        var frame = bytes.ToArray();
        Frame.Seal(frame, Kind);
        return frame;
    }

    /// <summary>The next revision, for a change that goes to the database.</summary>
    public Manifest NextInDatabase() => this with { Revision = Revision + 1, DatabaseRevision = Revision + 1 };

    /// <summary>Gives the series an id, unless it has one. Ids start at 1.</summary>
    public Manifest WithSeries(string name) => SeriesIds.ContainsKey(name)
        ? this
        : this with { SeriesIds = SeriesIds.Add(name, SeriesIds.Values.DefaultIfEmpty().Max() + 1) };

    /// <summary>Gives ids to many series, and searches for the highest id only once.</summary>
    public Manifest WithSeries(IEnumerable<string> names)
    {
        var firstId = SeriesIds.Values.DefaultIfEmpty().Max() + 1;
        var added = names.Distinct().Where(name => !SeriesIds.ContainsKey(name));
        return this with { SeriesIds = SeriesIds.AddRange(added.Select((name, index) => KeyValuePair.Create(name, firstId + index))) };
    }

    private static ImmutableSortedDictionary<string, int> ReadSeries(BinaryReader reader)
    {
        var ids = ImmutableSortedDictionary.CreateBuilder<string, int>(StringComparer.Ordinal);
        for (var left = reader.ReadInt32(); left > 0; left--)
            ids.Add(reader.ReadString(), reader.ReadInt32());
        return ids.ToImmutable();
    }
}
