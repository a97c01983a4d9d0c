using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Storage.Files;

/// <summary>Locks a folder and sees that it has a store. If the disk has no room for a first one, that waits until it has.</summary>
internal sealed class StoreLock(StoreFolder folder, ILog log) : IDisposable
{
    private const int FileTooLarge = 27, NoSpace = 28, ReadOnly = 30, OverQuota = 122;

    private IDisposable? held;

    /// <summary>There is no store yet, and perhaps no lock.</summary>
    public bool IsPending { get; private set; }

    /// <summary>Takes the lock. If <paramref name="mayWait"/>, a full or read-only disk without a store is no error.</summary>
    public void Lock(bool mayWait) => Attempt("lock", mayWait, () => held = folder.Lock());

    public void CreateIfAbsent()
    {
        if (!IsPending && !folder.HoldsStore)
            Attempt("create", mayWait: true, folder.CreateStore);
    }

    /// <summary>Does what had to wait, or throws the disk's error again.</summary>
    public void Complete()
    {
        if (!IsPending)
            return;
        held ??= LockStillEmpty();
        if (!folder.HoldsStore)
            folder.CreateStore();
        IsPending = false;
    }

    public void Dispose() => held?.Dispose();

    // Our totals began at zero, and must not replace those of a store that has turned up, as when a disk is mounted late.
    private IDisposable LockStillEmpty()
    {
        var taken = folder.Lock();
        try
        {
            return !folder.HoldsStore ? taken : throw new FailureException(
                $"A store has appeared in {folder.Directory}, which had none at the start. Start hieredge again to use it.");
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
            var problem = $"Cannot {verb} the store in {folder.Directory}: {failure.Message.TrimEnd('.')}. Free some space there, "
                + "make the folder writable for this user, or name another as directory under [storage].";
            if (!mayWait || failure.HResult is not (FileTooLarge or NoSpace or ReadOnly or OverQuota) || folder.HoldsStore)
                throw new IOException(problem, failure);
            log.Warning(problem);
            IsPending = true;
        }
    }
}
