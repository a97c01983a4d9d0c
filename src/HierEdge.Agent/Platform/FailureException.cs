namespace HierEdge.Agent.Platform;

/// <summary>A foreseen failure that is not the input's fault: exit code 1. The message says what to do about it.</summary>
internal sealed class FailureException(string message, Exception? cause = null) : Exception(message, cause);
