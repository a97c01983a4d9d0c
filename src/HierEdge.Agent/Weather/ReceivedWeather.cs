using System.Buffers.Binary;
using HierEdge.Agent.Hours;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Weather;

/// <summary>The latest temperature received for each hour, past ones included. Any thread may use it.</summary>
/// <remarks>Its file holds the first hour in Unix seconds, hundredths of a degree for each hour, and a checksum.</remarks>
internal sealed class ReceivedWeather(IDisk disk, string folder)
{
    private const int PastHours = 60 * HoursIn.Week;
    private const int AheadHours = 32 * HoursIn.Day;
    private const short Missing = short.MinValue;
    private const int StartBytes = sizeof(long);
    private const int ChecksumBytes = sizeof(uint);

    private readonly string path = Path.Combine(folder, "weather.dat");
    private readonly Lock gate = new();
    private Dictionary<DateTimeOffset, double> celsius = [];
    private bool isChanged;

    /// <summary>The end of the last hour that has a temperature.</summary>
    public DateTimeOffset? Until
    {
        get
        {
            lock (gate)
                return celsius.Count == 0 ? null : celsius.Keys.Max().AddHours(1);
        }
    }

    public Dictionary<DateTimeOffset, double> Snapshot()
    {
        lock (gate)
            return new(celsius);
    }

    /// <summary>Keeps the hours that are near enough to the present one, and returns whether there were any.</summary>
    public bool Add(Dictionary<DateTimeOffset, double> hours, DateTimeOffset currentHour)
    {
        bool IsNear(DateTimeOffset hour) => (hour - currentHour).TotalHours is >= -PastHours and < AheadHours and var ahead
            && double.IsInteger(ahead);
        if (!hours.Keys.Any(IsNear))
            return false;
        lock (gate)
        {
            foreach (var (hour, value) in hours)
                celsius[hour] = value;
            foreach (var hour in celsius.Keys.Where(hour => !IsNear(hour)).ToList())
                celsius.Remove(hour);
            isChanged = true;
        }
        return true;
    }

    /// <summary>A file that is damaged or cannot be read is ignored, because the feed fills it again.</summary>
    public void Load()
    {
        if (ReadFile() is not { } bytes
            || BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(^ChecksumBytes..)) != Crc32C.Of(bytes.AsSpan(..^ChecksumBytes)))
        {
            return;
        }
        var start = DateTimeOffset.FromUnixTimeSeconds(BinaryPrimitives.ReadInt64LittleEndian(bytes));
        var loaded = Enumerable.Range(0, (bytes.Length - StartBytes - ChecksumBytes) / sizeof(short))
            .Select(hour => (Hour: hour, Hundredths: BinaryPrimitives.ReadInt16LittleEndian(CellOf(bytes, hour))))
            .Where(cell => cell.Hundredths != Missing)
            .ToDictionary(cell => start.AddHours(cell.Hour), cell => cell.Hundredths / 100.0);
        lock (gate)
            celsius = loaded;
    }

    /// <summary>Writes the file if anything is new. A failing disk is left to the store to report.</summary>
    public void Save()
    {
        byte[] bytes;
        lock (gate)
        {
            if (!isChanged)
                return;
            bytes = Encode();
            isChanged = false;
        }
        try
        {
            using var partial = new PartialFile(disk, $"{path}.partial");
            using (var file = disk.Open(partial.Path, writable: true))
            {
                file.Write(0, bytes);
                file.Sync();
            }
            partial.RenameTo(path);
        }
        catch (IOException)
        {
            lock (gate)
                isChanged = true;
        }
    }

    private byte[] Encode()
    {
        var start = celsius.Keys.Min();
        var hours = (int)(celsius.Keys.Max() - start).TotalHours + 1;
        var bytes = new byte[StartBytes + hours * sizeof(short) + ChecksumBytes];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, start.ToUnixTimeSeconds());
        for (var hour = 0; hour < hours; hour++)
        {
            var hundredths = celsius.TryGetValue(start.AddHours(hour), out var value) ? (short)Math.Round(value * 100) : Missing;
            BinaryPrimitives.WriteInt16LittleEndian(CellOf(bytes, hour), hundredths);
        }
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(^ChecksumBytes..), Crc32C.Of(bytes.AsSpan(..^ChecksumBytes)));
        return bytes;
    }

    private byte[]? ReadFile()
    {
        try
        {
            if (!disk.Exists(path))
                return null;
            using var file = disk.Open(path, writable: false);
            var bytes = new byte[StartBytes + (PastHours + AheadHours) * sizeof(short) + ChecksumBytes];
            return file.Read(0, bytes) is > StartBytes + ChecksumBytes and var length ? bytes[..length] : null;
        }
        catch (IOException)
        {
            return null;
        }
    }

    private static Span<byte> CellOf(byte[] bytes, int hour) => bytes.AsSpan(StartBytes + hour * sizeof(short));
}
