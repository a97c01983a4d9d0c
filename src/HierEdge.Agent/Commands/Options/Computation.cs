using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Commands.Options;

/// <summary>A long call to the library. It has nothing to save, so Ctrl-C does not wait for it.</summary>
internal static class Computation
{
    public static Task<T> RunAsync<T>(Func<T> call, CancellationToken cancellation) =>
        Task.Run(() => InputException.IfRefused(call), cancellation).WaitAsync(cancellation);
}
