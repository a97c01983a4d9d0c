using HierEdge.Forecasting.Numerics;

namespace HierEdge.Forecasting.Learning.Trees;

internal enum Loss { Squared, Laplace, Student }

/// <summary>Friedman's gradient boosting on histograms: the gradient shapes each tree, and its leaves minimise the loss.</summary>
internal sealed record Boosting(Loss Loss) : ILearner
{
    private const double DegreesOfFreedom = 4;

    public int Trees { get; init; } = 100;

    public double Rate { get; init; } = 0.1;

    public IRegression Train(TrainingSet examples, int seed, CancellationToken cancellation)
    {
        var (targets, baseline, unit) = TreeEnsemble.Centre(examples.Targets);
        var residuals = Array.ConvertAll(targets, target => (double)target);
        var gradients = new float[residuals.Length];
        var scratch = new double[residuals.Length];
        var grower = new LeafwiseGrower(new BinnedInputs(examples), gradients);

        // A first tree of one leaf moves from the mean to the loss's own centre.
        var spread = Spread(residuals, scratch);
        List<TreeNode[]> trees = [[new TreeNode(Step([.. Enumerable.Range(0, residuals.Length)], rate: 1))]];
        while (trees.Count <= Trees)
        {
            cancellation.ThrowIfCancellationRequested();
            spread = Spread(residuals, scratch);
            for (var row = 0; row < gradients.Length; row++)
                gradients[row] = (float)Gradient(residuals[row], spread);
            trees.Add(grower.Grow(rows => Step(rows, Rate)));
        }
        return new TreeEnsemble(baseline, unit, trees);

        float Step(ReadOnlySpan<int> rows, double rate)
        {
            double sum = 0;
            double weights = 0;
            for (var place = 0; place < rows.Length; place++)
            {
                var residual = residuals[rows[place]];
                scratch[place] = residual;
                var weight = Weight(residual, spread);
                sum += weight * residual;
                weights += weight;
            }
            var step = rate * (Loss == Loss.Laplace ? Quantile.Median(scratch.AsSpan(0, rows.Length)) : sum / weights);
            foreach (var row in rows)
                residuals[row] -= step;
            return (float)step;
        }
    }

    private double Gradient(double residual, double spread) =>
        Loss == Loss.Laplace ? Math.Sign(residual) : residual * Weight(residual, spread);

    /// <summary>Under Student's t, a residual far beyond the spread is probably a spike and counts for little.</summary>
    private double Weight(double residual, double spread) =>
        Loss == Loss.Student ? 1 / (1 + residual * residual / (DegreesOfFreedom * spread * spread)) : 1;

    /// <summary>Returns a robust deviation of the residuals, so that the t loss needs no unit.</summary>
    private double Spread(double[] residuals, double[] scratch)
    {
        if (Loss != Loss.Student)
            return 1;
        for (var row = 0; row < residuals.Length; row++)
            scratch[row] = Math.Abs(residuals[row]);

        // A mostly idle meter has a median residual of zero, so half the mean is used if that is larger.
        return Math.Max(1e-9, Math.Max(scratch.Average() / 2, 1.35 * Quantile.Median(scratch)));
    }
}
