using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands.Options;

/// <summary>Runs a long call to the library. The call has nothing to save, so Ctrl-C ends the command without waiting for it.</summary>
internal static class Computation
{
    public static Task<T> RunAsync<T>(Func<T> call, CancellationToken cancellation) =>
        Task.Run(() => InputException.IfRefused(call), cancellation).WaitAsync(cancellation);
}
