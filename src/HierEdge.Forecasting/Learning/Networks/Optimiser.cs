namespace HierEdge.Forecasting.Learning.Networks;

/// <summary>How a gradient changes the weights: one of three kinds of back-propagation, Adam or RMSprop.</summary>
internal enum TrainingRule { Plain, Momentum, Resilient, Adam, RmsProp }

/// <summary>Moves a network's weights against a gradient.</summary>
internal sealed class Optimiser(TrainingRule training, int weightCount)
{
    private const float Momentum = 0.9f;
    private const float Epsilon = 1e-7f;

    // Each weight has a running gradient, and a running square or step size.
    private readonly float[] gradientMemory = new float[weightCount];
    private readonly float[] sizeMemory = new float[weightCount];
    private int steps;

    /// <summary>
    /// Whether a step needs all rows. Resilient back-propagation reads only the gradient's signs, which are noise in a small batch.
    /// </summary>
    public bool WantsWholeBatch => training == TrainingRule.Resilient;

    /// <param name="weights">The weights, which are changed in place.</param>
    /// <param name="gradient">The mean gradient over a batch.</param>
    /// <param name="rateFactor">A factor on the learning rate, which falls from 1 as training goes on.</param>
    public void Step(Span<float> weights, ReadOnlySpan<float> gradient, float rateFactor)
    {
        steps++;
        var unbias = MathF.Sqrt(1 - MathF.Pow(0.999f, steps)) / (1 - MathF.Pow(Momentum, steps));
        for (var index = 0; index < weights.Length; index++)
        {
            var slope = gradient[index];
            weights[index] -= training switch
            {
                TrainingRule.Plain => 0.05f * rateFactor * slope,
                TrainingRule.Momentum => 0.01f * rateFactor * Remember(index, Momentum * gradientMemory[index] + slope),
                TrainingRule.Resilient => Resilient(index, slope),
                TrainingRule.Adam => 0.005f * rateFactor * unbias * Remember(index, float.Lerp(slope, gradientMemory[index], Momentum))
                    / RootMeanSquare(index, slope, memory: 0.999f),
                _ => 0.003f * rateFactor * slope / RootMeanSquare(index, slope, Momentum),
            };
        }
    }

    // Tiny values become zero, or those of an inactive unit would decay into subnormal numbers, which are slow.
    private static float Flushed(float value) => Math.Abs(value) < 1e-20f ? 0 : value;

    private float Remember(int index, float runningGradient) => gradientMemory[index] = Flushed(runningGradient);

    private float RootMeanSquare(int index, float slope, float memory)
    {
        sizeMemory[index] = Flushed(float.Lerp(slope * slope, sizeMemory[index], memory));
        return MathF.Sqrt(sizeMemory[index]) + Epsilon;
    }

    /// <summary>
    /// Applies Igel and Hüsken's iRprop−. A step grows while its slope keeps its sign. When the sign changes, the step is halved and
    /// skipped once.
    /// </summary>
    private float Resilient(int index, float slope)
    {
        var agreement = slope * gradientMemory[index];
        var growth = agreement > 0 ? 1.2f : agreement < 0 ? 0.5f : 1;
        sizeMemory[index] = steps == 1 ? 0.01f : Math.Clamp(sizeMemory[index] * growth, 1e-6f, 0.1f);
        gradientMemory[index] = agreement < 0 ? 0 : slope;
        return gradientMemory[index] == 0 ? 0 : MathF.CopySign(sizeMemory[index], slope);
    }
}
