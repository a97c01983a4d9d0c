using System.Text;
using HierEdge.Agent.Storage.Files;
using HierEdge.Agent.Storage.Format;
using static System.Buffers.Binary.BinaryPrimitives;

namespace HierEdge.Agent.Storage.Recovery;

/// <summary>What the last recovery did, kept across restarts. No count depends on the note, so disk errors are ignored.</summary>
internal sealed record RecoveryNote(long Revision, string Message)
{
    /// <summary>
    /// The note is shown for five weeks at one commit a minute. Commits are counted instead of time, because a recovery often
    /// runs before the clock is right.
    /// </summary>
    public const long ShownForRevisions = 50_000;

    private const char Kind = 'R';

    public static RecoveryNote? Read(StoreFolder folder)
    {
        try
        {
            if (Frame.Scan(folder.Disk, folder.LastRecovery, Kind).FirstOrDefault() is not { } frame)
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
        var frame = new byte[Frame.Overhead + sizeof(long) + Encoding.UTF8.GetByteCount(Message)];
        WriteInt64LittleEndian(Frame.Body(frame), Revision);
        Encoding.UTF8.GetBytes(Message, Frame.Body(frame)[sizeof(long)..]);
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
            // The log has the same message.
        }
    }
}
