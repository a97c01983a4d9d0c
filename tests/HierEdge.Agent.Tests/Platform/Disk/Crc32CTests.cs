using HierEdge.Agent.Platform.Disk;

namespace HierEdge.Agent.Tests.Platform.Disk;

public class Crc32CTests
{
    [Fact]
    public void The_checksum_is_the_one_in_rfc_3720()
    {
        Assert.Equal(0x8A9136AAu, Crc32C.Of(new byte[32]));
        Assert.Equal(0xE3069283u, Crc32C.Of("6789"u8, seed: Crc32C.Of("12345"u8)));
    }
}
