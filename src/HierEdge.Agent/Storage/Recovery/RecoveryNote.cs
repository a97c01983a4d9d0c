using System.Text;
using HierEdge.Agent.Storage.Files;
using HierEdge.Agent.Storage.Format;
using static System.Buffers.Binary.BinaryPrimitives;

namespace HierEdge.Agent.Storage.Recovery;

/// <summary>What the last recovery did, kept across restarts. Nothing depends on it, so a failing disk is ignored.</summary>
internal sealed record RecoveryNote(long Revision, string Sentence)
{
    /// <summary>Five weeks at a commit a minute. Not a time, since a recovery often runs before the clock is right.</summary>
    public const long ShownForRevisions = 50_000;

    private const char Kind = 'R';

    public static RecoveryNote? Read(StoreFolder folder)
    {
        try
        {
            if (!folder.Disk.Exists(folder.LastRecovery))
                return null;
            using var file = folder.Disk.Open(folder.LastRecovery, writable: false);
            if (Frame.Scan(file, Kind).FirstOrDefault() is not { } frame)
                return null;
            var body = Frame.Body(frame);
            return new RecoveryNote(ReadInt64LittleEndian(body), Encoding.UTF8.GetString(body[sizeof(long)..]));
        }
        catch (IOException)
        {
            return null;
        }
    }

    public void Write(StoreFolder folder)
    {
        var frame = new byte[Frame.Overhead + sizeof(long) + Encoding.UTF8.GetByteCount(Sentence)];
        WriteInt64LittleEndian(Frame.Body(frame), Revision);
        Encoding.UTF8.GetBytes(Sentence, Frame.Body(frame)[sizeof(long)..]);
        Frame.Seal(frame, Kind);
        try
        {
            using var file = folder.Disk.Open(folder.LastRecovery, writable: true);
            file.Write(0, frame);
            file.Sync();
            folder.Disk.SyncFolder(folder.Directory);
        }
        catch (IOException)
        {
            // The log has the sentence too.
        }
    }
}
