using HierEdge.Agent.Configuration;
using HierEdge.Agent.Counting;

namespace HierEdge.Agent.Inputs.Readings;

/// <summary>
/// The one judge of an input's readings, whatever protocol fetches them. A source only says what arrived. The judge decides what is
/// energy, reports it to the feed, and keeps the input's fault up to date. Calls never overlap.
/// </summary>
internal sealed class ReadingJudge
{
    /// <summary>The most numbers that one reading may add up.</summary>
    public const int MaxParts = 16;

    private static readonly TimeSpan FirstReadingDue = TimeSpan.FromMinutes(16);
    private static readonly TimeSpan MinSilenceForFault = TimeSpan.FromMinutes(65);
    private static readonly TimeSpan MinDoubtToShow = TimeSpan.FromMinutes(10);

    private readonly Dictionary<string, PartJudge> parts = [];
    private readonly Func<string, PartJudge> createPart;
    private readonly IReadingFeed feed;
    private readonly string name;
    private readonly int sign = 1;
    private readonly TimeSpan started;
    private PartJudge[] present = [];
    private TimeSpan? lastGood;
    private string? latestRefusal;

    /// <param name="meter">The meter that the input belongs to.</param>
    /// <param name="input">The input's settings.</param>
    /// <param name="feed">The input's feed.</param>
    /// <param name="now">The time since boot.</param>
    public ReadingJudge(Meter meter, ReadingInput input, IReadingFeed feed, TimeSpan now)
    {
        var limits = new MeterLimits(meter, input);
        this.feed = feed;
        started = now;
        sign = limits.Sign;

        // What was learned under one scale says nothing under another.
        var factor = sign * limits.KwhPerUnit;
        name = factor == input.UnitScale ? input.MarkName : FormattableString.Invariant($"{input.MarkName}|{factor:R}");
        createPart = input.Values switch
        {
            ReadingKind.Energy => part => new IntervalEnergy(part, limits, feed),
            ReadingKind.Power => part => new PowerLevels(part, limits, feed),
            _ => part => new Register(part, limits, feed),
        };
        present = [.. feed.Claim(name).Select(Part)];
    }

    private ReadingJudge(PartJudge only, IReadingFeed feed, TimeSpan now)
    {
        this.feed = feed;
        started = now;
        name = "";
        createPart = _ => only;
    }

    /// <summary>Where the readings come from, as messages name it, such as "on meters/ups".</summary>
    public required string Place { get; init; }

    /// <summary>Whether the input has ever given a reading.</summary>
    public bool HasRead => lastGood is not null || present.Length > 0;

    public static ReadingJudge ForTemperature(bool isFahrenheit, IReadingFeed feed, TimeSpan now, string place)
    {
        var input = new Degrees();
        var limits = new MeterLimits(new Meter("", input) { IsSigned = true }, input);
        return new ReadingJudge(new TemperatureLevels(limits, isFahrenheit, feed), feed, now) { Place = place };
    }

    /// <summary>Why the numbers of a reading cannot be right, with the remedy; null if they can.</summary>
    public string? Objection(IReadOnlyList<double> values, bool isList) =>
        values.Select((value, index) => Part(index, isList).Objection(sign * value)).FirstOrDefault(text => text is not null);

    /// <summary>Takes a reading of one number.</summary>
    public void Take(Reading reading) => Take(reading, [reading.Value], isList: false);

    /// <summary>Takes a reading of one or more numbers, which are judged one by one and added up.</summary>
    public void Take(Reading reading, IReadOnlyList<double> values, bool isList)
    {
        if (Objection(values, isList) is { } objection)
        {
            Refuse(objection);
            return;
        }
        ForgetOtherForm(isList);
        present = [.. values.Select((_, index) => Part(index, isList))];
        foreach (var (index, part) in present.Index())
            part.Take(reading with { Value = sign * values[index] + 0.0 }, new InputPart(index, present.Length));
        lastGood = reading.At;
        latestRefusal = null;
        Report(reading.At, silenceRemedy: "");
    }

    /// <summary>Something arrived that is no reading. The problem, with its remedy, is the fault until a good one comes.</summary>
    public void Refuse(string problem)
    {
        latestRefusal = $"{char.ToUpperInvariant(Place[0])}{Place[1..]}, {problem}";
        feed.Rejected();
        feed.Note(NoteKind.BadMessage, latestRefusal);
        feed.Fault(latestRefusal);
        Interrupt();
    }

    /// <summary>A reading was, or may have been, missed.</summary>
    public void Interrupt() => Array.ForEach(present, part => part.Interrupt());

    /// <summary>Call it about once a second.</summary>
    /// <param name="now">The time since boot.</param>
    /// <param name="silenceRemedy">What to check if no reading comes.</param>
    public void Tick(TimeSpan now, string silenceRemedy)
    {
        Array.ForEach(present, part => part.Tick(now));
        Report(now, silenceRemedy);
    }

    public void Stop(TimeSpan now) => Array.ForEach(present, part => part.Stop(now));

    private static TimeSpan Longer(TimeSpan one, TimeSpan other) => one > other ? one : other;

    private PartJudge Part(int index, bool isList) => Part(isList ? ReadingMemories.NameOf(name, index) : name);

    private PartJudge Part(string partName) => parts.TryGetValue(partName, out var part) ? part : parts[partName] = createPart(partName);

    // A device may be switched between a list and its sum. The earlier form must not catch up with what the other one counts.
    private void ForgetOtherForm(bool isList)
    {
        foreach (var (_, part) in parts.Where(each => (each.Key == name) == isList && each.Value.HasMemory))
        {
            part.Forget();
            feed.Note(NoteKind.Break, $"The reading {Place} changed between a list and one number, so counting starts afresh.");
        }
    }

    private void Report(TimeSpan now, string silenceRemedy)
    {
        var (waiting, problem) = Silence(now, silenceRemedy) ?? Doubt(now) ?? (null, null);
        feed.Waiting(waiting);
        feed.Fault(latestRefusal ?? problem);
    }

    private (string? Waiting, string? Problem)? Silence(TimeSpan now, string remedy)
    {
        var usual = present.Select(part => part.Memory.UsualInterval).Max();
        var silence = now - (lastGood ?? started);
        var maxSilence = usual is not { } interval ? ReportingInterval.Assumed
            : lastGood is null ? Longer(FirstReadingDue, 1.1 * interval)
            : Longer(MinSilenceForFault, 2.2 * interval);
        if (silence > maxSilence)
            return (null, $"No live reading has come {Place} for over {maxSilence.TotalMinutes:0} minutes. {remedy}");
        return lastGood is null && usual is null ? ($"No live reading has come {Place} yet. {remedy}", null) : null;
    }

    private (string? Waiting, string? Problem)? Doubt(TimeSpan now)
    {
        if (Array.Find(present, part => part.Memory.Held.Length > 0) is not { Memory: var memory } doubtful)
            return null;
        var subject = $"The reading {memory.Held[0].Value:G9} {Place} is not counted";
        if (doubtful.Refusal is { } refusal && now - memory.DoubtSince > MinDoubtToShow)
            return (null, $"{subject}, because {refusal}");

        // A level that stands still is settled within a day. Readings that keep changing their level never are.
        var maxDoubt = Longer(MinSilenceForFault, 6 * memory.UsualInterval ?? TimeSpan.Zero);
        return memory.Held[0].From - memory.DoubtSince > maxDoubt && now - memory.Held[0].From < maxDoubt
            ? (null, $"The readings {Place} do not follow on from each other, so nothing is counted. Check the device, path and match.")
            : ($"{subject} yet. It is held until later readings show whether it is true.", null);
    }

    private sealed record Degrees() : ReadingInput(ReadingKind.Power)
    {
        public override string MarkName => "";
    }
}
