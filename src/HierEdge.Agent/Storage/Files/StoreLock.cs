using HierEdge.Agent.Platform;
using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Storage.Files;

/// <summary>
/// Locks the folder, and creates a store in it if there is none. On a full or read-only disk, both steps are put off until the
/// disk takes writes.
/// </summary>
internal sealed class StoreLock(StoreFolder folder, ILog log) : IDisposable
{
    private IDisposable? held;

    /// <summary>The store could not be created yet, and the lock may not be held.</summary>
    public bool IsPending { get; private set; }

    /// <summary>Takes the lock. If <paramref name="mayWait"/>, a full or read-only disk without a store is no error.</summary>
    public void Lock(bool mayWait) => Attempt("lock", mayWait, () => held = folder.Lock());

    public void CreateIfAbsent()
    {
        if (!IsPending && !folder.HoldsStore)
            Attempt("create", mayWait: true, folder.CreateStore);
    }

    /// <summary>Does the steps that were put off, or throws the disk's error again.</summary>
    public void Complete()
    {
        if (!IsPending)
            return;
        held ??= LockIfStillEmpty();
        if (!folder.HoldsStore)
            folder.CreateStore();
        IsPending = false;
    }

    public void Dispose() => held?.Dispose();

    // A store can appear later, as when a disk is mounted late. This agent's totals began at zero, and must not replace that store's.
    private IDisposable LockIfStillEmpty()
    {
        var taken = folder.Lock();
        try
        {
            if (folder.HoldsStore)
            {
                throw new FailureException(
                    $"A store has appeared in {folder.Directory}, which had none at the start. Start hieredge again to use it.");
            }
            return taken;
        }
        catch
        {
            taken.Dispose();
            throw;
        }
    }

    private void Attempt(string verb, bool mayWait, Action step)
    {
        try
        {
            step();
        }
        catch (IOException failure)
        {
            var problem = $"Cannot {verb} the store in {folder.Directory}: {failure.Message.TrimEnd('.')}. "
                + Remedy.ForWriting(failure, folder.Directory);
            var isFullOrReadOnly = failure.HResult is Libc.FileTooLarge or Libc.NoSpace or Libc.ReadOnlyDisk or Libc.OverQuota;
            if (!mayWait || !isFullOrReadOnly || folder.HoldsStore)
                throw new IOException(problem, failure);
            log.Warning(problem);
            IsPending = true;
        }
    }
}
