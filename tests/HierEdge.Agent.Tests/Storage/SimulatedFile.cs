namespace HierEdge.Agent.Tests.Storage;

/// <summary>A file as the kernel's cache has it, and as the card has it.</summary>
internal sealed class SimulatedFile
{
    private const int SectorBytes = 512;

    private readonly Image cached = new();
    private readonly Image synced = new();

    // A change without bytes is a truncation.
    private readonly List<(int Offset, byte[]? Bytes)> unsynced = [];

    public ReadOnlySpan<byte> Bytes => cached.Bytes;

    /// <summary>Offsets of bytes that cannot be read until they are written again.</summary>
    public List<long> BadSpots { get; } = [];

    public void Write(int offset, byte[] bytes)
    {
        BadSpots.RemoveAll(spot => spot >= offset && spot < offset + bytes.Length);
        cached.Write(offset, bytes);
        unsynced.Add((offset, bytes));
    }

    public void Truncate(int length)
    {
        BadSpots.RemoveAll(spot => spot >= length);
        cached.Resize(length);
        unsynced.Add((length, null));
    }

    public void Sync() => Flush(keepChange: () => true, keepSector: () => true);

    /// <summary>Each unsynced change is lost, kept or torn by sectors, whatever became of those before it.</summary>
    public void PowerCut(Random random)
    {
        if (unsynced.Count == 0)
            return;
        double[] shares = [0, 0.5, 0.95, 1, 1];
        var changeShare = shares[random.Next(shares.Length)];
        var sectorShare = shares[random.Next(1, shares.Length)];
        Flush(() => random.NextDouble() < changeShare, () => random.NextDouble() < sectorShare);
        cached.Resize(0);
        cached.Write(0, synced.Bytes);
    }

    private void Flush(Func<bool> keepChange, Func<bool> keepSector)
    {
        foreach (var (offset, bytes) in unsynced.Where(_ => keepChange()))
        {
            if (bytes is null)
                synced.Resize(offset);
            for (var at = 0; at < bytes?.Length; at += SectorBytes)
            {
                if (keepSector())
                    synced.Write(offset + at, bytes.AsSpan(at, Math.Min(SectorBytes, bytes.Length - at)));
            }
        }
        unsynced.Clear();
    }

    private sealed class Image
    {
        private byte[] buffer = [];
        private int length;

        public ReadOnlySpan<byte> Bytes => buffer.AsSpan(0, length);

        public void Write(int offset, ReadOnlySpan<byte> bytes)
        {
            Resize(Math.Max(length, offset + bytes.Length));
            bytes.CopyTo(buffer.AsSpan(offset));
        }

        public void Resize(int newLength)
        {
            if (newLength > buffer.Length)
                Array.Resize(ref buffer, Math.Max(newLength, 2 * buffer.Length));
            if (newLength > length)
                buffer.AsSpan(length..newLength).Clear();
            length = newLength;
        }
    }
}
