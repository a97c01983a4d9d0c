using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform.Disk;
using static System.Buffers.Binary.BinaryPrimitives;

namespace HierEdge.Agent.Storage.Format;

/// <summary>
/// The hours of one series that start on one UTC day. Its size is fixed, because LiteDB splits a growing document across
/// pages, and recovery's scan of the raw bytes could not find a split block.
/// </summary>
internal sealed class DayBlock
{
    public const char Kind = 'D';
    public const int Bytes = Frame.Overhead + FirstHourAt + HoursIn.Day * HourBytes;

    // Offsets in the body, which starts with the key.
    private const int RevisionAt = 8, FirstHourAt = 16;

    // Offsets in the slot of one hour, which starts with its kWh.
    private const int SecondsAt = 8, MarksAt = 12, MinuteAt = 13, HourBytes = 14;
    private const int OriginMask = 0x0F, SuspectMark = 0x10, CorrectedMark = 0x20;

    private readonly byte[] frame;

    public DayBlock(long key) : this(new byte[Bytes]) => WriteInt64LittleEndian(Body, key);

    private DayBlock(byte[] frame) => this.frame = frame;

    public long Key => ReadInt64LittleEndian(Body);

    public int SeriesId => (int)(Key >> 32);

    /// <summary>The revision of the store that last changed this day.</summary>
    public long Revision => ReadInt64LittleEndian(Body[RevisionAt..]);

    /// <summary>The stored hours, earliest first.</summary>
    public IEnumerable<StoredHour> Hours
    {
        get
        {
            for (var hourOfDay = 0; hourOfDay < HoursIn.Day; hourOfDay++)
            {
                if (At(hourOfDay) is { } hour)
                    yield return hour;
            }
        }
    }

    /// <summary>The block as it is stored. After a change, its checksum is wrong until <see cref="Seal"/>.</summary>
    public byte[] Encoded => frame;

    private Span<byte> Body => Frame.Body(frame);

    /// <summary>Days count from the year 1, so that keys are in order of time whatever the clock says.</summary>
    public static long KeyOf(int seriesId, DateTimeOffset instant) =>
        (long)seriesId << 32 | instant.UtcTicks / TimeSpan.TicksPerDay;

    public static DayBlock? Decode(byte[] frame) => frame.Length == Bytes && Frame.IsIntact(frame, Kind) ? new(frame) : null;

    /// <summary>Every intact day in a file, found by scanning its raw bytes.</summary>
    public static IEnumerable<DayBlock> Scan(IDisk disk, string path) => Frame.Scan(disk, path, Kind).Select(Decode).OfType<DayBlock>();

    /// <summary>The stored hour that starts in the same UTC hour.</summary>
    public StoredHour? Find(DateTimeOffset start) => At(start.UtcDateTime.Hour);

    public void Put(StoredHour hour)
    {
        var slot = Slot(hour.Start.UtcDateTime.Hour);
        WriteDoubleLittleEndian(slot, hour.Kwh);
        WriteSingleLittleEndian(slot[SecondsAt..], (float)(hour.Coverage * TimeSpan.SecondsPerHour));
        slot[MarksAt] = (byte)((int)hour.Origin | (hour.IsSuspect ? SuspectMark : 0) | (hour.IsCorrected ? CorrectedMark : 0));
        slot[MinuteAt] = (byte)hour.Start.UtcDateTime.Minute;
    }

    public void Remove(DateTimeOffset start) => Slot(start.UtcDateTime.Hour).Clear();

    public DayBlock Seal(long revision)
    {
        WriteInt64LittleEndian(Body[RevisionAt..], revision);
        Frame.Seal(frame, Kind);
        return this;
    }

    private StoredHour? At(int hourOfDay)
    {
        var slot = Slot(hourOfDay);
        if (slot[MarksAt] == 0)
            return null;
        var start = DateTimeOffset.MinValue + new TimeSpan((int)Key, hourOfDay, slot[MinuteAt], 0);
        var coverage = (double)ReadSingleLittleEndian(slot[SecondsAt..]) / TimeSpan.SecondsPerHour;
        var origin = (Origin)(slot[MarksAt] & OriginMask);
        return new StoredHour(start, ReadDoubleLittleEndian(slot), coverage, origin, (slot[MarksAt] & SuspectMark) != 0)
        {
            IsCorrected = (slot[MarksAt] & CorrectedMark) != 0,
        };
    }

    private Span<byte> Slot(int hourOfDay) => Body.Slice(FirstHourAt + hourOfDay * HourBytes, HourBytes);
}
