using HierEdge.Agent.Platform.Disk;
using static System.Buffers.Binary.BinaryPrimitives;

namespace HierEdge.Agent.Storage.Format;

/// <summary>
/// Everything is stored as a frame: "HEd", a letter for the kind, the whole length, the body and a checksum.
/// A frame describes itself, so a scan can find it in a damaged file. Every future format must keep this layout.
/// </summary>
internal static class Frame
{
    public const int HeadBytes = 8;
    public const int Overhead = HeadBytes + sizeof(uint);
    public const int MaxBytes = 16 << 20;

    private const int LengthAt = 4;
    private const int ScanBytes = 64 << 10;

    private static ReadOnlySpan<byte> Magic => "HEd"u8;

    public static Span<byte> Body(Span<byte> frame) => frame[HeadBytes..^sizeof(uint)];

    /// <summary>Writes the head and the checksum around a finished body.</summary>
    public static void Seal(Span<byte> frame, char kind)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(frame.Length, MaxBytes);
        Magic.CopyTo(frame);
        frame[Magic.Length] = (byte)kind;
        WriteInt32LittleEndian(frame[LengthAt..], frame.Length);
        WriteUInt32LittleEndian(frame[^sizeof(uint)..], Crc32C.Of(frame[..^sizeof(uint)]));
    }

    /// <summary>The length of the frame that these bytes begin. Null if they are not the head of a frame.</summary>
    public static int? LengthOf(ReadOnlySpan<byte> head) =>
        head.Length >= HeadBytes && head.StartsWith(Magic)
        && ReadInt32LittleEndian(head[LengthAt..]) is >= Overhead and <= MaxBytes and var length
            ? length
            : null;

    public static bool IsIntact(ReadOnlySpan<byte> frame, char kind) =>
        LengthOf(frame) == frame.Length && frame[Magic.Length] == kind
        && ReadUInt32LittleEndian(frame[^sizeof(uint)..]) == Crc32C.Of(frame[..^sizeof(uint)]);

    /// <summary>Every intact frame of one kind, wherever it lies in a file. An absent file has none.</summary>
    public static IEnumerable<byte[]> Scan(IDisk disk, string path, char kind)
    {
        if (!disk.Exists(path))
            yield break;
        using var file = disk.Open(path, writable: false);
        byte[] wanted = [.. Magic, (byte)kind];
        var window = new byte[ScanBytes + HeadBytes - 1]; // Windows overlap, so that no head is cut in two.
        var fileLength = file.Length;
        for (var offset = 0L; offset < fileLength; offset += ScanBytes)
        {
            var filled = file.Read(offset, window);
            for (var at = 0; window.AsSpan(at..filled).IndexOf(wanted) is >= 0 and var skipped; at++)
            {
                at += skipped;
                if (LengthOf(window.AsSpan(at..filled)) is not { } length || offset + at + length > fileLength)
                    continue;
                var frame = new byte[length];
                if (at + length <= filled)
                    window.AsSpan(at, length).CopyTo(frame);
                else
                    file.Read(offset + at, frame);
                if (IsIntact(frame, kind))
                    yield return frame;
            }
        }
    }
}
