using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace HierEdge.Forecasting.Models.Mapa;

/// <summary>Numbers that are worked on side by side. No lane affects another, so every width gives the same bits.</summary>
internal interface ILanes<T> where T : struct, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T All(float value);

    static abstract T Load(ReadOnlySpan<float> values);

    /// <summary>Computes a * b + c, rounded once on every processor that can: all of arm64, and x64 with AVX2.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Max(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    void Store(Span<float> values);
}

/// <summary>The lanes for NEON, and x64 without AVX2.</summary>
internal readonly struct Lanes128(Vector128<float> vector) : ILanes<Lanes128>
{
    private readonly Vector128<float> vector = vector;

    public static int Count => Vector128<float>.Count;

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 All(float value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Load(ReadOnlySpan<float> values) => new(Vector128.Create(values));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 MultiplyAdd(Lanes128 a, Lanes128 b, Lanes128 c) =>
        new(Vector128.MultiplyAddEstimate(a.vector, b.vector, c.vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a.vector, b.vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.vector - b.vector);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.vector * b.vector);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.vector / b.vector);

    [MethodImpl(AggressiveInlining)]
    public void Store(Span<float> values) => vector.CopyTo(values);
}

/// <summary>The lanes for AVX2.</summary>
internal readonly struct Lanes256(Vector256<float> vector) : ILanes<Lanes256>
{
    private readonly Vector256<float> vector = vector;

    public static int Count => Vector256<float>.Count;

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 All(float value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Load(ReadOnlySpan<float> values) => new(Vector256.Create(values));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 MultiplyAdd(Lanes256 a, Lanes256 b, Lanes256 c) =>
        new(Vector256.MultiplyAddEstimate(a.vector, b.vector, c.vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a.vector, b.vector));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.vector - b.vector);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.vector * b.vector);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.vector / b.vector);

    [MethodImpl(AggressiveInlining)]
    public void Store(Span<float> values) => vector.CopyTo(values);
}

/// <summary>
/// Treats four vectors as one. A multiply-add takes about four cycles, so four independent chains keep the processor busy.
/// </summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Four<T>(T v0, T v1, T v2, T v3) where T : struct, ILanes<T>
{
    private readonly T v0 = v0;
    private readonly T v1 = v1;
    private readonly T v2 = v2;
    private readonly T v3 = v3;

    public static int Count => 4 * T.Count;

    [MethodImpl(AggressiveInlining)]
    public static Four<T> All(float value)
    {
        var all = T.All(value);
        return new(all, all, all, all);
    }

    [MethodImpl(AggressiveInlining)]
    public static Four<T> Load(ReadOnlySpan<float> values) =>
        new(T.Load(values), T.Load(values[T.Count..]), T.Load(values[(2 * T.Count)..]), T.Load(values[(3 * T.Count)..]));

    [MethodImpl(AggressiveInlining)]
    public static Four<T> MultiplyAdd(Four<T> a, Four<T> b, Four<T> c) => new(
        T.MultiplyAdd(a.v0, b.v0, c.v0), T.MultiplyAdd(a.v1, b.v1, c.v1),
        T.MultiplyAdd(a.v2, b.v2, c.v2), T.MultiplyAdd(a.v3, b.v3, c.v3));

    [MethodImpl(AggressiveInlining)]
    public static Four<T> operator -(Four<T> a, Four<T> b) => new(a.v0 - b.v0, a.v1 - b.v1, a.v2 - b.v2, a.v3 - b.v3);

    [MethodImpl(AggressiveInlining)]
    public static Four<T> operator *(Four<T> a, Four<T> b) => new(a.v0 * b.v0, a.v1 * b.v1, a.v2 * b.v2, a.v3 * b.v3);

    [MethodImpl(AggressiveInlining)]
    public void Store(Span<float> values)
    {
        v0.Store(values);
        v1.Store(values[T.Count..]);
        v2.Store(values[(2 * T.Count)..]);
        v3.Store(values[(3 * T.Count)..]);
    }
}
