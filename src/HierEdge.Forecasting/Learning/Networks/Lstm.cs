using System.Numerics.Tensors;

namespace HierEdge.Forecasting.Learning.Networks;

/// <summary>
/// One layer of long short-term memory. A row's first inputs are a sequence, oldest first; the rest are constants that every step sees.
/// </summary>
internal sealed class Lstm : INetwork
{
    // Each step keeps its four gates (input, forget, output, candidate), its cell, the cell's tanh and its output.
    private const int KeptPerUnit = 7;

    private readonly int steps;
    private readonly DenseLayer fromSequence;
    private readonly DenseLayer fromConstants;
    private readonly DenseLayer fromUnits;
    private readonly Readout readout;

    public Lstm(int width, int steps, int units)
    {
        // The gates' biases come first.
        this.steps = steps;
        Units = units;
        fromSequence = new DenseLayer(Gates, 1, Gates);
        fromConstants = new DenseLayer(fromSequence.End, width - steps, Gates);
        fromUnits = new DenseLayer(fromConstants.End, units, Gates);
        readout = new Readout(fromUnits.End, units);
    }

    public int Units { get; }

    /// <summary>The scratch holds a step of zeros, then the real steps, and then the slopes.</summary>
    public int ScratchLength => (steps + 1) * KeptPerUnit * Units + 2 * Gates + 2 * Units;

    private int Gates => 4 * Units;

    public float[] NewWeights(Random random)
    {
        var weights = new float[readout.End];
        foreach (var block in new[] { fromSequence, fromConstants, fromUnits })
            block.Randomise(weights, block.Inputs, random);
        readout.Randomise(weights, random);

        // The forget gate starts open, which lets the gradient reach early steps.
        weights.AsSpan(Units, Units).Fill(1);
        return weights;
    }

    public float Forward(ReadOnlySpan<float> weights, ReadOnlySpan<float> inputs, ReadOnlySpan<float> kept, Span<float> scratch)
    {
        var shared = scratch[^Gates..];
        weights[..Gates].CopyTo(shared);
        fromConstants.AddTo(shared, weights, inputs[steps..]);
        StateOf(scratch, -1).All.Clear();
        for (var step = 0; step < steps; step++)
        {
            State before = StateOf(scratch, step - 1);
            State now = StateOf(scratch, step);
            shared.CopyTo(now.Gates);
            fromSequence.AddTo(now.Gates, weights, inputs[step..]);
            fromUnits.AddTo(now.Gates, weights, before.Output);
            TensorPrimitives.Sigmoid(now.Gates[..(3 * Units)], now.Gates);
            TensorPrimitives.Tanh(now.Candidate, now.Candidate);
            TensorPrimitives.Multiply(now.ForgetGate, before.Cell, now.Cell);
            TensorPrimitives.MultiplyAdd(now.InputGate, now.Candidate, now.Cell, now.Cell);
            TensorPrimitives.Tanh(now.Cell, now.SquashedCell);
            TensorPrimitives.Multiply(now.OutputGate, now.SquashedCell, now.Output);
        }
        return readout.Forward(weights, StateOf(scratch, steps - 1).Output, kept);
    }

    public void Backward(
        ReadOnlySpan<float> weights, ReadOnlySpan<float> inputs, ReadOnlySpan<float> kept, Span<float> scratch,
        float slope, Span<float> gradient)
    {
        var slopes = scratch[((steps + 1) * KeptPerUnit * Units)..];
        slopes.Clear();
        Span<float> ofOutput = slopes[..Units];
        Span<float> ofCell = slopes.Slice(Units, Units);
        Span<float> ofGates = slopes.Slice(2 * Units, Gates);
        Span<float> ofShared = slopes[^Gates..];
        readout.Backward(weights, StateOf(scratch, steps - 1).Output, kept, slope, gradient, ofOutput);
        for (var step = steps - 1; step >= 0; step--)
        {
            State before = StateOf(scratch, step - 1);
            State now = StateOf(scratch, step);
            ThroughGates(before.Cell, now, ofOutput, ofCell, ofGates);
            TensorPrimitives.Add(ofShared, ofGates, ofShared);
            fromSequence.AddGradient(gradient, inputs[step..], ofGates);
            fromUnits.AddGradient(gradient, before.Output, ofGates);
            fromUnits.PassBack(ofOutput, weights, ofGates);
        }
        TensorPrimitives.Add(gradient[..Gates], ofShared, gradient[..Gates]);
        fromConstants.AddGradient(gradient, inputs[steps..], ofShared);
    }

    /// <summary>Fills in the gates' slopes, and turns the cell's slope into that of the cell before.</summary>
    private void ThroughGates(
        ReadOnlySpan<float> cellBefore, State now, ReadOnlySpan<float> ofOutput, Span<float> ofCell, Span<float> ofGates)
    {
        for (var unit = 0; unit < Units; unit++)
        {
            var input = now.All[unit];
            var forget = now.All[Units + unit];
            var output = now.All[2 * Units + unit];
            var candidate = now.All[3 * Units + unit];
            var squashed = now.All[5 * Units + unit];
            var cell = ofCell[unit] + ofOutput[unit] * output * (1 - squashed * squashed);
            ofGates[unit] = cell * candidate * input * (1 - input);
            ofGates[Units + unit] = cell * cellBefore[unit] * forget * (1 - forget);
            ofGates[2 * Units + unit] = ofOutput[unit] * squashed * output * (1 - output);
            ofGates[3 * Units + unit] = cell * input * (1 - candidate * candidate);
            ofCell[unit] = cell * forget;
        }
    }

    private State StateOf(Span<float> scratch, int step) =>
        new(scratch.Slice((step + 1) * KeptPerUnit * Units, KeptPerUnit * Units), Units);

    private readonly ref struct State(Span<float> all, int units)
    {
        public Span<float> All { get; } = all;

        public Span<float> Gates => All[..(4 * units)];

        public Span<float> InputGate => Part(0);

        public Span<float> ForgetGate => Part(1);

        public Span<float> OutputGate => Part(2);

        public Span<float> Candidate => Part(3);

        public Span<float> Cell => Part(4);

        public Span<float> SquashedCell => Part(5);

        public Span<float> Output => Part(6);

        private Span<float> Part(int index) => All.Slice(index * units, units);
    }
}
