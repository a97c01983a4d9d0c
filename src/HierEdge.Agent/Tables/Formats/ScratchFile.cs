using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>Room on disk for what must be read twice and may not fit in memory.</summary>
internal static class ScratchFile
{
    /// <summary>The file loses its name at once, so nothing is left behind however the process ends.</summary>
    public static FileStream Create()
    {
        try
        {
            var path = Path.GetTempFileName();
            var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
            File.Delete(path);
            return file;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new FailureException($"This table needs a temporary file, and {Path.GetTempPath()} takes none. Set TMPDIR.");
        }
    }
}
