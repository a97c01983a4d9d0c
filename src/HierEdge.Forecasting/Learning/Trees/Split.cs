using System.Numerics;

namespace HierEdge.Forecasting.Learning.Trees;

/// <summary>A split of a tree's node. Rows up to a given bin of one input go left.</summary>
/// <param name="Input">The index of that input.</param>
/// <param name="Bin">The last bin on the left.</param>
/// <param name="Gain">The fall in squared error. Zero if there is no split worth making.</param>
internal readonly record struct Split(int Input, int Bin, float Gain)
{
    /// <summary>Returns this split, or a better one on another input.</summary>
    /// <param name="input">The other input.</param>
    /// <param name="bins">Its histogram from <paramref name="firstBin"/> on: the sum of the targets as X, and the rows as Y.</param>
    /// <param name="firstBin">The number of the first of those bins.</param>
    /// <param name="total">The sum of the targets and the rows over all bins.</param>
    /// <param name="minRows">The fewest rows that each side may have.</param>
    public Split OrBetterOn(int input, ReadOnlySpan<Vector2> bins, int firstBin, Vector2 total, int minRows)
    {
        var best = this;
        var mean = total.X / total.Y;
        float excess = 0;
        float rows = 0;
        for (var bin = 0; bin < bins.Length && rows + bins[bin].Y <= total.Y - minRows; bin++)
        {
            // The gain is excess² n / (left × right). Comparing before dividing spares a division in nearly every bin.
            excess += bins[bin].X - mean * bins[bin].Y;
            rows += bins[bin].Y;
            var above = excess * excess * total.Y;
            var below = rows * (total.Y - rows);
            if (above > best.Gain * below && rows >= minRows && bins[bin].Y > 0)
                best = new Split(input, firstBin + bin, above / below);
        }
        return best;
    }
}
