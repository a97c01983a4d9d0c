using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace HierEdge.Forecasting.Learning.Trees;

/// <summary>Grows a tree on the present gradients, always splitting the leaf that gains most.</summary>
internal sealed class LeafwiseGrower(BinnedInputs binned, float[] gradients)
{
    private const int MaxLeaves = 31;

    private readonly int minRows = Math.Clamp(gradients.Length / 20, 2, 20);
    private readonly int[] rows = new int[gradients.Length];
    private readonly int[] scratch = new int[gradients.Length];
    private readonly Vector2[][] histograms =
        [.. Enumerable.Range(0, MaxLeaves).Select(_ => new Vector2[binned.Width * BinnedInputs.MaxBins])];

    public TreeNode[] Grow(Func<ReadOnlySpan<int>, float> valueOfLeaf)
    {
        for (var row = 0; row < rows.Length; row++)
            rows[row] = row;
        List<TreeNode> nodes = [default];
        List<Leaf> leaves = [WithBestSplit(0, 0..rows.Length, Count(0..rows.Length, histograms[0]))];
        while (leaves.Count < MaxLeaves && leaves.MaxBy(leaf => leaf.Split.Gain) is { Split.Gain: > 1e-9f } parent)
        {
            var split = parent.Split;
            var middle = parent.Rows.Start.Value + binned.Partition(rows.AsSpan(parent.Rows), split, scratch);
            Range left = parent.Rows.Start..middle;
            Range right = middle..parent.Rows.End;

            // Only the smaller side is counted. The larger side is the parent minus the smaller.
            var leftIsSmaller = rows.AsSpan(left).Length <= rows.AsSpan(right).Length;
            var smaller = Count(leftIsSmaller ? left : right, histograms[leaves.Count]);
            var larger = parent.Histogram;
            TensorPrimitives.Subtract(Flat(larger), Flat(smaller), Flat(larger));

            nodes[parent.Node] = new TreeNode(binned.EdgeAfter(split.Input, split.Bin), (ushort)split.Input, (ushort)nodes.Count);
            leaves.Remove(parent);
            leaves.Add(WithBestSplit(nodes.Count, left, leftIsSmaller ? smaller : larger));
            leaves.Add(WithBestSplit(nodes.Count + 1, right, leftIsSmaller ? larger : smaller));
            nodes.AddRange(default, default);
        }
        foreach (var leaf in leaves)
            nodes[leaf.Node] = new TreeNode(valueOfLeaf(rows.AsSpan(leaf.Rows)));
        return [.. nodes];
    }

    private static Span<float> Flat(Vector2[] histogram) => MemoryMarshal.Cast<Vector2, float>(histogram.AsSpan());

    private Vector2[] Count(Range range, Vector2[] histogram)
    {
        Array.Clear(histogram);
        foreach (var row in rows.AsSpan(range))
        {
            var one = new Vector2(gradients[row], 1);
            var first = 0;
            foreach (var bin in binned.Bins.AsSpan(row * binned.Width, binned.Width))
            {
                histogram[first + bin] += one;
                first += BinnedInputs.MaxBins;
            }
        }
        return histogram;
    }

    private Leaf WithBestSplit(int node, Range range, Vector2[] histogram)
    {
        var best = default(Split);
        var total = Vector2.Zero;
        foreach (var bin in histogram.AsSpan(0, binned.BinCount(0)))
            total += bin;
        for (var input = 0; input < binned.Width && total.Y >= 2 * minRows; input++)
            best = best.OrBetterOn(input, histogram.AsSpan(input * BinnedInputs.MaxBins, binned.BinCount(input)), 0, total, minRows);
        return new Leaf(node, range, histogram, best);
    }

    private sealed record Leaf(int Node, Range Rows, Vector2[] Histogram, Split Split);
}
