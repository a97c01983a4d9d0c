namespace HierEdge.Agent.Storage.Files;

/// <summary>Another process holds the store's lock.</summary>
internal sealed class StoreInUseException(string directory)
    : Exception($"The store in {directory} is in use by another hieredge. Stop that one, or choose another storage directory.");
