using HierEdge.Forecasting.Learning.Networks;

namespace HierEdge.Forecasting.Tests.Learning;

public class GradientTests
{
    [Theory]
    [InlineData("mlp", 1)]
    [InlineData("mlp", 2)]
    [InlineData("lstm", 1)]
    [InlineData("lstm", 2)]
    public void Every_weights_gradient_matches_finite_differences_under_dropout(string kind, int seed)
    {
        const float Step = 2e-3f;
        const float Slope = 0.7f;
        var random = new Random(seed);
        INetwork network = kind == "mlp" ? new Perceptron(width: 7, units: 9) : new Lstm(width: 7, steps: 5, units: 9);
        var weights = network.NewWeights(random);
        float[] inputs = [.. Enumerable.Range(0, 7).Select(_ => (float)Build.Normal(random))];
        float[] kept = [1.5f, 0, 1.5f, 1.5f, 0, 1.5f, 1.5f, 0, 1.5f];
        var scratch = new float[network.ScratchLength];
        var gradient = new float[weights.Length];

        network.Forward(weights, inputs, kept, scratch);
        network.Backward(weights, inputs, kept, scratch, Slope, gradient);

        float Moved(int index, float by) =>
            network.Forward([.. weights.Select((weight, other) => other == index ? weight + by : weight)], inputs, kept, scratch);
        var differences = Build.Hours(weights.Length, index => Slope * (Moved(index, Step) - Moved(index, -Step)) / (2 * Step));
        Expect.Close(differences, Array.ConvertAll(gradient, slope => (double)slope), 2e-4);
        Assert.True(gradient.Count(slope => Math.Abs(slope) > 2e-3) > 8, "Too few gradients are large enough to check.");
    }
}
