using HierEdge.Agent.Platform.Disk;
using HierEdge.Agent.Tests.Storage;

namespace HierEdge.Agent.Tests.Platform.Disk;

public class OverlayDiskTests
{
    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void It_reads_like_a_real_copy_after_any_changes_and_leaves_the_disk_alone(int seed)
    {
        var random = new Random(seed);
        byte[] Noise(int maxBytes) => [.. Enumerable.Range(0, random.Next(1, maxBytes)).Select(_ => (byte)random.Next(1, 256))];
        string[] paths = ["/a", "/b", "/c"];
        var disk = new SimulatedDisk();
        var expected = paths[..2].ToDictionary(path => path, _ => Noise(30_000));
        foreach (var (path, bytes) in expected)
            disk.Overwrite(path, bytes);
        disk.IsReadOnly = true;
        var overlay = new OverlayDisk(disk);

        for (var step = 0; step < 200; step++)
        {
            var (path, other, at, choice) = (paths[random.Next(3)], paths[random.Next(3)], random.Next(30_000), random.Next(20));
            if (choice == 0)
            {
                overlay.Delete(path);
                expected.Remove(path);
            }
            else if (choice < 4 && path != other && expected.Remove(path, out var moved))
            {
                overlay.Rename(path, other);
                expected[other] = moved;
            }
            else
            {
                using var file = overlay.Open(path, writable: true);
                var (bytes, written) = (expected.GetValueOrDefault(path, []), choice < 8 ? [] : Noise(10_000));
                Array.Resize(ref bytes, written is [] ? at : Math.Max(bytes.Length, at + written.Length));
                written.CopyTo(bytes, at);
                expected[path] = bytes;
                if (written is [])
                    file.Truncate(at);
                else
                    file.Write(at, written);
            }

            Assert.Equal(expected.Keys.Order(), paths.Where(overlay.Exists));
            foreach (var (name, bytes) in expected)
            {
                using var file = overlay.Open(name, writable: false);
                var read = new byte[50_000];
                Assert.True(read.AsSpan(0, file.Read(0, read)).SequenceEqual(bytes), $"{name} differs after step {step}.");
            }
        }
    }
}
