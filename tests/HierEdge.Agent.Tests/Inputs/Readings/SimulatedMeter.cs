using HierEdge.Agent.Inputs.Readings;

namespace HierEdge.Agent.Tests.Inputs.Readings;

/// <summary>A simulated meter with a seeded size, load, pace and kind of reading. It knows what it really used.</summary>
internal sealed class SimulatedMeter
{
    private readonly Random random;
    private readonly int shape;
    private readonly double stepsPerKwh;
    private readonly long dialSteps;
    private double exactSteps;
    private long registerSteps;
    private long usedSteps;
    private bool isOn = true;

    public SimulatedMeter(Random random)
    {
        this.random = random;
        Values = random.Next(10) switch { < 7 => ReadingKind.Register, < 9 => ReadingKind.Energy, _ => ReadingKind.Power };
        Interval = TimeSpan.FromMinutes(Pick<double>(Values == ReadingKind.Power ? [1, 5] : [1, 5, 5, 15, 15, 30, 60]));
        SizeKw = Math.Round(Math.Pow(10, -0.5 + 3 * random.NextDouble()), 1);
        shape = random.Next(4);
        stepsPerKwh = Pick<double>(SizeKw < 3 ? [1000, 100] : SizeKw < 30 ? [1000, 100, 10] : [100, 10, 1]);
        IsStamped = random.Next(3) == 0;

        var monthKwh = SizeKw * 720;
        var dialKwh = Math.Pow(10, Math.Max(4, Math.Ceiling(Math.Log10(monthKwh * 20))));
        dialSteps = (long)(dialKwh * stepsPerKwh);
        var startKwh = random.Next(3) == 0 ? dialKwh - monthKwh * 0.2 * random.NextDouble() : dialKwh * random.NextDouble();
        registerSteps = (long)(startKwh * stepsPerKwh);
        WrapsAt = Values == ReadingKind.Register && random.Next(2) == 0 ? dialKwh : null;
    }

    public ReadingKind Values { get; }

    public TimeSpan Interval { get; }

    /// <summary>The highest load.</summary>
    public double SizeKw { get; }

    public bool IsStamped { get; }

    public double? WrapsAt { get; }

    public int Wraps { get; private set; }

    public double UsedKwh { get; private set; }

    /// <summary>What the meter shows now. A power stands for the interval that follows it.</summary>
    public double Value { get => Values == ReadingKind.Register ? registerSteps / stepsPerKwh : field; private set; }

    public override string ToString() =>
        $"{Values} of {SizeKw} kW, shape {shape}, in steps of {1 / stepsPerKwh} kWh, "
        + $"every {Interval.TotalMinutes} min, stamped: {IsStamped}";

    /// <summary>Lets the interval pass that ends at a time.</summary>
    public void Use(DateTimeOffset until)
    {
        if (Values == ReadingKind.Power)
        {
            UsedKwh += Value * Interval.TotalHours;
            Value = Math.Round(SizeKw * Share(until), 3);
            return;
        }
        exactSteps += SizeKw * Share(until) * Interval.TotalHours * stepsPerKwh;
        var steps = (long)exactSteps - usedSteps;
        usedSteps += steps;
        UsedKwh = usedSteps / stepsPerKwh;
        Value = steps / stepsPerKwh;
        Wraps += Values == ReadingKind.Register && registerSteps + steps >= dialSteps ? 1 : 0;
        registerSteps = (registerSteps + steps) % dialSteps;
    }

    public void Reset() => registerSteps = 0;

    public void Swap() => registerSteps = random.NextInt64(dialSteps);

    private T Pick<T>(T[] choices) => choices[random.Next(choices.Length)];

    private double Share(DateTimeOffset at)
    {
        var hour = at.TimeOfDay.TotalHours;
        isOn ^= random.NextDouble() < Math.Min(0.3, Interval.TotalHours / 2);
        return (0.7 + 0.3 * random.NextDouble()) * shape switch
        {
            0 => 1,
            1 => hour is > 7 and < 19 && at.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday) ? 1 : 0.15,
            2 => Math.Max(0, Math.Sin((hour - 6) / 12 * Math.PI)),
            _ => isOn ? 1 : 0.02,
        };
    }
}
