namespace HierEdge.Agent.Platform;

/// <summary>Bad usage, configuration or input: exit code 2. The message names the file, line or key, and the remedy.</summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>The ways to go on. The command line prints each as a whole command.</summary>
    public IReadOnlyList<Choice> Choices { get; private init; } = [];

    /// <summary>Calls the library, which refuses unfit input with an <see cref="ArgumentException"/> worded for users.</summary>
    public static T IfRefused<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (ArgumentException refusal)
        {
            throw new InputException(refusal.Message, refusal);
        }
    }

    public InputException With(params IEnumerable<Choice> choices) => new(Message, InnerException) { Choices = [.. choices] };
}

/// <summary>One way to settle what a command could not decide.</summary>
/// <param name="Meaning">What the choice does, worded like "To read the numbers as power".</param>
/// <param name="Options">The names and values of its options, in turns. They replace any options of the same names.</param>
internal sealed record Choice(string Meaning, params string[] Options)
{
    /// <summary>A text as one word for a shell.</summary>
    public static string Quoted(string text) =>
        text.Length > 0 && text.All(letter => char.IsLetterOrDigit(letter) || "/._-".Contains(letter))
            ? text
            : $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    /// <summary>The command that was typed, with this choice's options.</summary>
    public string CommandFor(string[] args)
    {
        List<string> kept = [];
        for (var at = 0; at < args.Length; at++)
        {
            var name = args[at].Split('=', ':')[0];
            if (!name.StartsWith("--", StringComparison.Ordinal) || !Options.Contains(name))
                kept.Add(args[at]);
            else if (name == args[at])
                at++;
        }
        kept.InsertRange(kept.IndexOf("--") is >= 0 and var end ? end : kept.Count, Options);
        return $"hieredge {string.Join(' ', kept.Select(Quoted))}";
    }

    public override string ToString() => string.Join(' ', Options.Select(Quoted));
}
