namespace HierEdge.Agent.Storage.Format;

/// <summary>The disk works, but what it holds is not what was written. Never leaves this folder.</summary>
internal sealed class DamageException(string message, Exception? cause = null) : Exception(message, cause);
