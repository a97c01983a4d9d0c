using HierEdge.Agent.Hours;
using static System.Buffers.Binary.BinaryPrimitives;

namespace HierEdge.Agent.Storage.Format;

/// <summary>
/// The hours of one series that start on one UTC day. Its size is fixed, because LiteDB splits a document that grows across
/// pages, where a raw scan could not find it.
/// </summary>
internal sealed class DayBlock
{
    public const char Kind = 'D';
    public const int Bytes = Frame.Overhead + FirstHourAt + HoursPerDay * HourBytes;

    private const int HoursPerDay = 24;
    private const int RevisionAt = 8, FirstHourAt = 16;
    private const int SecondsAt = 8, MarksAt = 12, MinuteAt = 13, HourBytes = 14;
    private const int OriginMask = 0x0F, SuspectMark = 0x10;
    private const double SecondsPerHour = 3600;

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
            for (var hourOfDay = 0; hourOfDay < HoursPerDay; hourOfDay++)
            {
                if (At(hourOfDay) is { } hour)
                    yield return hour;
            }
        }
    }

    /// <summary>The block as it is stored. Sound when it was read, and after <see cref="Seal"/>.</summary>
    public byte[] Encoded => frame;

    private Span<byte> Body => Frame.Body(frame);

    /// <summary>Days count from the year 1, so that keys are in order of time whatever the clock says.</summary>
    public static long KeyOf(int seriesId, DateTimeOffset instant) =>
        (long)seriesId << 32 | instant.UtcTicks / TimeSpan.TicksPerDay;

    public static DayBlock? Decode(byte[] frame) => frame.Length == Bytes && Frame.IsSound(frame, Kind) ? new(frame) : null;

    /// <summary>The stored hour that starts in the same UTC hour.</summary>
    public StoredHour? Find(DateTimeOffset start) => At(start.UtcDateTime.Hour);

    public void Put(StoredHour hour)
    {
        var slot = Slot(hour.Start.UtcDateTime.Hour);
        WriteDoubleLittleEndian(slot, hour.Kwh);
        WriteSingleLittleEndian(slot[SecondsAt..], (float)(hour.Coverage * SecondsPerHour));
        slot[MarksAt] = (byte)((int)hour.Origin | (hour.IsSuspect ? SuspectMark : 0));
        slot[MinuteAt] = (byte)hour.Start.UtcDateTime.Minute;
    }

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
        var coverage = ReadSingleLittleEndian(slot[SecondsAt..]) / SecondsPerHour;
        var origin = (Origin)(slot[MarksAt] & OriginMask);
        return new StoredHour(start, ReadDoubleLittleEndian(slot), coverage, origin, (slot[MarksAt] & SuspectMark) != 0);
    }

    private Span<byte> Slot(int hourOfDay) => Body.Slice(FirstHourAt + hourOfDay * HourBytes, HourBytes);
}
