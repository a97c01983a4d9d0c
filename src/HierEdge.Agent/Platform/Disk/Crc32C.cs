using System.Numerics;
using System.Runtime.InteropServices;

namespace HierEdge.Agent.Platform.Disk;

/// <summary>The Castagnoli checksum, which both Arm and x86 compute in hardware.</summary>
internal static class Crc32C
{
    /// <summary>To continue a checksum, pass the checksum of the earlier bytes as <paramref name="seed"/>.</summary>
    public static uint Of(ReadOnlySpan<byte> bytes, uint seed = 0)
    {
        var crc = ~seed;
        foreach (var word in MemoryMarshal.Cast<byte, ulong>(bytes))
            crc = BitOperations.Crc32C(crc, word);
        foreach (var last in bytes[^(bytes.Length % sizeof(ulong))..])
            crc = BitOperations.Crc32C(crc, last);
        return ~crc;
    }
}
