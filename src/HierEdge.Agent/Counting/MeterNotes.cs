using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Counting;

/// <summary>One meter's latest note of each kind.</summary>
internal sealed class MeterNotes(string node, IEnumerable<MeterNote> saved)
{
    private static readonly TimeSpan MaxAge = TimeSpan.FromDays(7);

    /// <summary>A device can send something false each second, which must not flood the log.</summary>
    private static readonly TimeSpan MinLogInterval = TimeSpan.FromMinutes(10);

    private readonly List<MeterNote> notes = [.. saved];
    private readonly Dictionary<NoteKind, DateTimeOffset> loggedAt = [];

    /// <summary>The notes of the last week, the oldest first.</summary>
    public MeterNote[] At(DateTimeOffset now) => [.. notes.Where(note => now - note.At <= MaxAge)];

    /// <summary>Adds a note, and returns its line for the <see cref="ILog"/>, or null if it should not be logged.</summary>
    public string? Add(MeterNote note)
    {
        notes.RemoveAll(other => other.Kind == note.Kind);
        notes.Add(note);

        // A bad message is logged as a fault.
        var isTooSoon = loggedAt.TryGetValue(note.Kind, out var then) && (note.At - then).Duration() < MinLogInterval;
        if (isTooSoon || note.Kind == NoteKind.BadMessage)
            return null;
        loggedAt[note.Kind] = note.At;
        return $"{node}: {note.Text}";
    }
}

/// <summary>Why a meter's energy may be short. These names are stored.</summary>
internal sealed record MeterNote(NoteKind Kind, DateTimeOffset At, string Text);

/// <summary>These numbers are stored.</summary>
internal enum NoteKind
{
    FalseReading = 1,
    Break = 2,
    Stamp = 3,
    Repeat = 4,
    BadMessage = 5,
}
