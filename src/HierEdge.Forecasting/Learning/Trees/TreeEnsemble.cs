namespace HierEdge.Forecasting.Learning.Trees;

/// <summary>A constant plus the sum of some trees, in a unit of their own.</summary>
internal sealed class TreeEnsemble(float baseline, float unit, IReadOnlyList<TreeNode[]> trees) : IRegression
{
    public float Predict(ReadOnlySpan<float> inputs)
    {
        float sum = 0;
        foreach (var tree in trees)
        {
            var node = tree[0];
            while (node.Left > 0)
                node = tree[node.Left + (inputs[node.Input] <= node.Value ? 0 : 1)];
            sum += node.Value;
        }
        return baseline + unit * sum;
    }

    /// <summary>Scales targets to a mean of 0 and a mean size of 1, so that their squares and sums fit a float in any unit.</summary>
    public static (float[] Targets, float Baseline, float Unit) Centre(float[] targets)
    {
        var mean = (float)targets.Average(target => (double)target);
        var unit = (float)targets.Average(target => Math.Abs((double)target - mean));
        return (Array.ConvertAll(targets, target => unit > 0 ? (target - mean) / unit : 0), mean, unit);
    }
}

/// <summary>
/// A node of a tree. With a left child it splits at its value, and the right child comes next. Without one it is a leaf that holds its
/// value.
/// </summary>
internal readonly record struct TreeNode(float Value, ushort Input = 0, ushort Left = 0);
