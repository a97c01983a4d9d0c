namespace HierEdge.Agent.Storage.Format;

/// <summary>
/// The disk works, but it does not hold what was written. The message is a clause that can follow "because".
/// The store handles this exception itself, so no caller outside Storage sees it.
/// </summary>
internal sealed class DamageException(string message, Exception? cause = null) : Exception(message, cause);
