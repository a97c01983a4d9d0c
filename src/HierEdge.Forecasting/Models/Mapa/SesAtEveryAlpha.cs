using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace HierEdge.Forecasting.Models.Mapa;

/// <summary>Computes <see cref="Ses.FitAt"/> for the whole <see cref="AlphaGrid"/> at once, one alpha in each vector lane.</summary>
/// <remarks>The steps are not inlined: together they would need more vector registers than x64 has.</remarks>
internal struct SesAtEveryAlpha<T> where T : struct, ILanes<T>
{
    // The memory stays above this, so that even its square is not a subnormal number, which would be slow.
    private const float MinMemory = 1e-15f;

    private ByAlpha decays, nearWeights, farWeights, initialLevels, lastLevels, squaredErrors;
    private int lengthOfWeights;

    // The decays are copied, because reading the static table in the steps would make the compiler spill their vectors to memory.
    public SesAtEveryAlpha() => AlphaGrid.Decays.CopyTo(decays);

    [UnscopedRef]
    public readonly ReadOnlySpan<float> LastLevels => lastLevels;

    [UnscopedRef]
    public readonly ReadOnlySpan<float> SquaredErrors => squaredErrors;

    /// <summary>Fits every alpha. The series must have a mean of 0, or small alphas lose their precision.</summary>
    public void Fit(ReadOnlySpan<float> series)
    {
        if (series.Length != lengthOfWeights)
        {
            lengthOfWeights = series.Length;
            FindWeights(series.Length);
        }
        FindLevels(series);
        FindErrors(series);
    }

    /// <summary>
    /// At the least-squares optimum, smoothing backwards from the last level ends at the initial one. With memory = decay ^ length,
    /// last = memory * initial + alpha * forwards and initial = memory * last + alpha * backwards. These weights solve that pair.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FindWeights(int length)
    {
        for (var lane = 0; lane < AlphaGrid.Count; lane += T.Count)
        {
            var decay = T.Load(decays[lane..]);
            var memory = decay;
            for (var bit = int.Log2(length) - 1; bit >= 0; bit--)
            {
                memory *= memory;
                if ((length >> bit & 1) == 1)
                    memory *= decay;
                memory = T.Max(memory, T.All(MinMemory));
            }
            var near = (T.All(1) - decay) / (T.All(1) - memory * memory);
            near.Store(nearWeights[lane..]);
            (near * memory).Store(farWeights[lane..]);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FindLevels(ReadOnlySpan<float> series)
    {
        for (var lane = 0; lane < AlphaGrid.Count; lane += Four<T>.Count)
        {
            var decay = Four<T>.Load(decays[lane..]);
            Four<T> forwards = default;
            Four<T> backwards = default;
            for (var i = 0; i < series.Length; i++)
            {
                forwards = Four<T>.MultiplyAdd(forwards, decay, Four<T>.All(series[i]));
                backwards = Four<T>.MultiplyAdd(backwards, decay, Four<T>.All(series[series.Length - 1 - i]));
            }
            forwards.Store(lastLevels[lane..]);
            backwards.Store(initialLevels[lane..]);
        }
        for (var lane = 0; lane < AlphaGrid.Count; lane += T.Count)
        {
            var forwards = T.Load(lastLevels[lane..]);
            var backwards = T.Load(initialLevels[lane..]);
            var near = T.Load(nearWeights[lane..]);
            var far = T.Load(farWeights[lane..]);
            T.MultiplyAdd(near, forwards, far * backwards).Store(lastLevels[lane..]);
            T.MultiplyAdd(near, backwards, far * forwards).Store(initialLevels[lane..]);
        }
    }

    /// <summary>Sums the squared errors. Each error is the change in the series plus what is left of the error before it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FindErrors(ReadOnlySpan<float> series)
    {
        for (var lane = 0; lane < AlphaGrid.Count; lane += Four<T>.Count)
        {
            var error = Four<T>.All(series[0]) - Four<T>.Load(initialLevels[lane..]);
            var squares = error * error;
            var decay = Four<T>.Load(decays[lane..]);
            for (var i = 1; i < series.Length; i++)
            {
                error = Four<T>.MultiplyAdd(error, decay, Four<T>.All(series[i] - series[i - 1]));
                squares = Four<T>.MultiplyAdd(error, error, squares);
            }
            squares.Store(squaredErrors[lane..]);
        }
    }

    [InlineArray(AlphaGrid.Count)]
    private struct ByAlpha
    {
        private float first;
    }
}
