using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tables.Formats;

/// <summary>Makes a temporary file for data that is read twice and may not fit in memory.</summary>
internal static class ScratchFile
{
    /// <summary>The file is unlinked at once, so nothing is left behind however the process ends.</summary>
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
            throw new FailureException(
                $"This table needs a temporary file, but none can be made in {Path.GetTempPath()}. Set TMPDIR to a writable folder.");
        }
    }
}
