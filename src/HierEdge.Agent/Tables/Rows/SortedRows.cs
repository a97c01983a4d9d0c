using System.Runtime.InteropServices;
using HierEdge.Agent.Tables.Formats;

namespace HierEdge.Agent.Tables.Rows;

/// <summary>Sorts rows by time. Rows that do not fit in one run in memory are merge-sorted on disk.</summary>
internal sealed class SortedRows : IDisposable
{
    /// <summary>A row is stored as its time, its length and flags, its line and group, and then its values.</summary>
    private const int HeadWords = 3;
    private const int BufferWords = 4096;

    private readonly int rowWords;
    private readonly List<(long Offset, int Rows)> runs = [];
    private readonly long[] words;
    private readonly long[] times;
    private readonly int[] order;
    private FileStream? file;
    private int count;

    public SortedRows(int values, int runWords = 1 << 19)
    {
        rowWords = HeadWords + values;
        var rows = Math.Max(runWords / rowWords, 1);
        words = GC.AllocateUninitializedArray<long>(rows * rowWords);
        times = GC.AllocateUninitializedArray<long>(rows);
        order = GC.AllocateUninitializedArray<int>(rows);
    }

    public void Fill(IEnumerable<TableRow> rows)
    {
        foreach (var row in rows)
        {
            if (count == times.Length)
                WriteRun();
            var stored = words.AsSpan(count * rowWords, rowWords);
            stored[0] = row.Ticks;
            stored[1] = 4 * row.LengthTicks + (row.IsEstimated ? 2 : 0) + (row.IsSkipped ? 1 : 0);
            stored[2] = (long)row.Line << 32 | (uint)row.Group;
            MemoryMarshal.Cast<double, long>(row.Values.AsSpan()).CopyTo(stored[HeadWords..]);
            times[count] = row.Ticks;
            order[count] = count;
            count++;
        }
        if (file is null)
            Sort();
        else
            WriteRun();
    }

    /// <summary>Rows of the same time keep the file's order.</summary>
    public IEnumerable<TableRow> Read()
    {
        var values = new double[rowWords - HeadWords];
        return file is null
            ? order.Take(count).Select(index => Decode(words.AsSpan(index * rowWords, rowWords), values))
            : Merge(file, values);
    }

    public void Dispose() => file?.Dispose();

    private static TableRow Decode(ReadOnlySpan<long> stored, double[] values)
    {
        MemoryMarshal.Cast<long, double>(stored[HeadWords..]).CopyTo(values);
        return new TableRow((int)(stored[2] >> 32), (int)stored[2], stored[0], stored[1] / 4, stored[1] % 2 == 1, values)
        {
            IsEstimated = stored[1] % 4 >= 2,
        };
    }

    private void Sort()
    {
        var keys = times.AsSpan(0, count);
        keys.Reverse();
        order.AsSpan(0, count).Reverse();

        // Most unsorted files are newest first, so reversing them is usually enough.
        var sorted = 1;
        while (sorted < count && keys[sorted - 1] <= keys[sorted])
            sorted++;
        if (sorted < count)
            keys.Sort(order.AsSpan(0, count));
        for (int start = 0, end = 1; start < count; start = end++)
        {
            while (end < count && keys[end] == keys[start])
                end++;
            order.AsSpan(start..end).Sort();
        }
    }

    private void WriteRun()
    {
        Sort();
        file ??= ScratchFile.Create();
        runs.Add((file.Position, count));
        var output = new BufferedStream(file, 256 * 1024);
        foreach (var index in order.AsSpan(0, count))
            output.Write(MemoryMarshal.AsBytes(words.AsSpan(index * rowWords, rowWords)));
        output.Flush();
        count = 0;
    }

    private IEnumerable<TableRow> Merge(FileStream from, double[] values)
    {
        var queue = new PriorityQueue<Run, (long Ticks, long Offset)>();
        foreach (var run in runs.Select(run => new Run(from, run.Offset, run.Rows, rowWords)).Where(run => run.MoveNext()))
            queue.Enqueue(run, run.Rank);
        while (queue.TryDequeue(out var run, out _))
        {
            var limit = queue.TryPeek(out _, out var rank) ? rank.Ticks : long.MaxValue;
            bool hasMore;
            do
                yield return Decode(run.Row, values);
            while ((hasMore = run.MoveNext()) && run.Rank.Ticks < limit);
            if (hasMore)
                queue.Enqueue(run, run.Rank);
        }
    }

    private sealed class Run(FileStream file, long offset, int rows, int rowWords)
    {
        private readonly long[] buffer = new long[Math.Max(BufferWords / rowWords, 1) * rowWords];
        private int at, filled;

        public ReadOnlySpan<long> Row => buffer.AsSpan(at, rowWords);

        public (long Ticks, long Offset) Rank => (buffer[at], offset);

        public bool MoveNext()
        {
            if ((at += rowWords) < filled)
                return true;
            at = 0;
            filled = Math.Min(buffer.Length, rows * rowWords);
            file.Position = offset;
            file.ReadExactly(MemoryMarshal.AsBytes(buffer.AsSpan(0, filled)));
            offset = filled > 0 ? file.Position : offset;
            rows -= filled / rowWords;
            return filled > 0;
        }
    }
}
