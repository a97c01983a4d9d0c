namespace HierEdge.Forecasting.Numerics;

/// <summary>The Cholesky factor of a symmetric matrix that grows by a row at a time. Its rows are reused after a clearing.</summary>
internal sealed class Cholesky
{
    private readonly List<double[]> rows = [];
    private int count;

    public void Clear() => count = 0;

    /// <summary>
    /// Takes the matrix's next row, up to its diagonal. Returns false if the earlier rows leave no more than <paramref name="minPivot"/>
    /// of that diagonal unexplained.
    /// </summary>
    public bool TryAppend(ReadOnlySpan<double> matrixRow, double minPivot)
    {
        if (rows.Count == count)
            rows.Add(new double[count + 1]);
        var row = rows[count];
        matrixRow[..count].CopyTo(row);
        SubstituteForward(row);
        var pivot = matrixRow[count] - RowMath.Dot(row.AsSpan(..count), row);
        if (double.IsNaN(pivot) || pivot <= minPivot)
            return false;
        row[count++] = Math.Sqrt(pivot);
        return true;
    }

    /// <summary>Replaces a right-hand side with the solution.</summary>
    public void Solve(Span<double> values)
    {
        SubstituteForward(values);
        for (var i = count - 1; i >= 0; i--)
        {
            values[i] /= rows[i][i];
            RowMath.AddScaled(values[..i], -values[i], rows[i]);
        }
    }

    private void SubstituteForward(Span<double> values)
    {
        for (var i = 0; i < count; i++)
            values[i] = (values[i] - RowMath.Dot(values[..i], rows[i])) / rows[i][i];
    }
}
