using System.Numerics;

namespace HierEdge.Forecasting.Learning.Trees;

/// <summary>Breiman's random forest: the mean of deep trees, each on a bootstrap sample, trying some of the inputs at each split.</summary>
internal sealed record Forest : ILearner
{
    private const int MinRows = 5;

    // With five rows to a leaf, this keeps a tree within 64 KiB.
    private const int MaxRowsPerTree = 20_000;

    public int Trees { get; init; } = 60;

    public IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation) => Grow(examples, seed, cancellation).Forest;

    /// <summary>Returns the forest, and each input's fall in squared error.</summary>
    public (TreeEnsemble Forest, double[] Gains) Grow(TrainingSet examples, int seed, CancellationToken cancellation)
    {
        var (targets, baseline, unit) = TreeEnsemble.Centre(examples.Targets);
        var grower = new Grower(new BinnedInputs(examples), targets, new Random(seed));
        var trees = new TreeNode[Trees][];
        for (var tree = 0; tree < Trees; tree++)
        {
            cancellation.ThrowIfCancellationRequested();
            trees[tree] = grower.Grow();
        }
        return (new TreeEnsemble(baseline, unit / Trees, trees), grower.Gains);
    }

    private sealed class Grower(BinnedInputs binned, float[] targets, Random random)
    {
        private readonly int[] sample = new int[Math.Min(targets.Length, MaxRowsPerTree)];
        private readonly int[] scratch = new int[Math.Min(targets.Length, MaxRowsPerTree)];
        private readonly int[] inputs = [.. Enumerable.Range(0, binned.Width)];
        private readonly Vector2[] histogram = new Vector2[BinnedInputs.MaxBins];

        public double[] Gains { get; } = new double[binned.Width];

        public TreeNode[] Grow()
        {
            foreach (ref var row in sample.AsSpan())
                row = random.Next(targets.Length);
            Array.Sort(sample);

            List<TreeNode> nodes = [default];
            var open = new Stack<(int Node, int Start, int End)>([(0, 0, sample.Length)]);
            while (open.TryPop(out var next))
            {
                var rows = sample.AsSpan(next.Start..next.End);
                var total = Vector2.Zero;
                foreach (var row in rows)
                    total += new Vector2(targets[row], 1);
                if ((rows.Length < 2 * MinRows ? default : BestSplit(rows, total)) is not { Gain: > 1e-6f } split)
                {
                    nodes[next.Node] = new TreeNode(total.X / total.Y);
                    continue;
                }
                var middle = next.Start + binned.Partition(rows, split, scratch);
                Gains[split.Input] += split.Gain;
                nodes[next.Node] = new TreeNode(binned.EdgeAfter(split.Input, split.Bin), (ushort)split.Input, (ushort)nodes.Count);
                open.Push((nodes.Count, next.Start, middle));
                open.Push((nodes.Count + 1, middle, next.End));
                nodes.AddRange(default, default);
            }
            return [.. nodes];
        }

        /// <summary>
        /// Tries half of the inputs. Most are lags that say nearly the same, so the usual third would often miss the calendar.
        /// </summary>
        private Split BestSplit(ReadOnlySpan<int> rows, Vector2 total)
        {
            random.Shuffle(inputs);
            var best = default(Split);
            var bins = binned.Bins;
            var width = binned.Width;
            foreach (var input in inputs.AsSpan(..((inputs.Length + 1) / 2)))
            {
                var first = BinnedInputs.MaxBins;
                var last = 0;
                foreach (var row in rows)
                {
                    int bin = bins[row * width + input];
                    histogram[bin] += new Vector2(targets[row], 1);
                    first = Math.Min(first, bin);
                    last = Math.Max(last, bin);
                }
                var used = histogram.AsSpan(first..(last + 1));
                best = best.OrBetterOn(input, used, first, total, MinRows);
                used.Clear();
            }
            return best;
        }
    }
}
