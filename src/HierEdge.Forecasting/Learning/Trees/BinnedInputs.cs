namespace HierEdge.Forecasting.Learning.Trees;

/// <summary>Each input cut into at most 256 bins of about equally many rows, so that a split is found by counting, not sorting.</summary>
internal sealed class BinnedInputs
{
    public const int MaxBins = 256;

    private readonly float[][] edges;

    public BinnedInputs(TrainingSet examples)
    {
        Width = examples.Width;
        Bins = new byte[examples.Inputs.Length];
        edges = new float[examples.Width][];
        var rows = new int[examples.Count];
        for (var input = 0; input < Width; input++)
        {
            var sorted = examples.Column(input);
            for (var row = 0; row < rows.Length; row++)
                rows[row] = row;
            Array.Sort(sorted, rows);
            var distinct = 1 + Enumerable.Range(1, rows.Length - 1).Count(place => sorted[place] > sorted[place - 1]);

            List<float> cuts = [];
            for (var place = 0; place < rows.Length; place++)
            {
                var isFull = distinct <= MaxBins || (long)place * MaxBins >= (cuts.Count + 1L) * rows.Length;
                if (place > 0 && sorted[place] > sorted[place - 1] && isFull)
                    cuts.Add(Math.Min(sorted[place - 1] / 2 + sorted[place] / 2, MathF.BitDecrement(sorted[place])));
                Bins[rows[place] * Width + input] = (byte)cuts.Count;
            }
            edges[input] = [.. cuts];
        }
    }

    public int Width { get; }

    /// <summary>The bin of every input of every row, one row after another.</summary>
    public byte[] Bins { get; }

    public int BinCount(int input) => edges[input].Length + 1;

    /// <summary>The highest value that falls into a bin or one before it.</summary>
    public float EdgeAfter(int input, int bin) => edges[input][bin];

    /// <summary>
    /// Moves the rows that go left to the front, and counts them. Both sides keep their order, so memory is read in sequence.
    /// </summary>
    public int Partition(Span<int> rows, Split split, int[] scratch)
    {
        var left = 0;
        var right = 0;
        foreach (var row in rows)
        {
            var goesLeft = Bins[row * Width + split.Input] <= split.Bin ? 1 : 0;
            rows[left] = row;
            scratch[right] = row;
            left += goesLeft;
            right += 1 - goesLeft;
        }
        scratch.AsSpan(0, right).CopyTo(rows[left..]);
        return left;
    }
}
