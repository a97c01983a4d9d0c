namespace HierEdge.Agent.Platform;

/// <summary>The result of one check. Unless all is well, the message ends with the remedy.</summary>
internal sealed record Finding(Verdict Level, string Check, string Message)
{
    public static Finding Ok(string check, string message) => new(Verdict.Ok, check, message);

    public static Finding Warning(string check, string message) => new(Verdict.Warning, check, message);

    public static Finding Problem(string check, string message) => new(Verdict.Problem, check, message);
}

internal enum Verdict
{
    Ok,

    /// <summary>The agent works, but somebody should look.</summary>
    Warning,

    /// <summary>Energy is being lost, or a part or an output does not work.</summary>
    Problem,
}

/// <summary>What <c>doctor --format json</c> prints.</summary>
internal sealed record Diagnosis(bool Ok, IReadOnlyList<Finding> Findings);
