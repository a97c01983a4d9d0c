using System.Runtime.InteropServices;
using System.Text;
using HierEdge.Agent.Platform;
using Microsoft.Win32.SafeHandles;

namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>Version 2 of the kernel's GPIO character device (linux/gpio.h, since Linux 5.10): the fields that we use.</summary>
internal static unsafe class GpioAbi
{
    /// <summary>The most edges that the kernel will queue for one request.</summary>
    public const int QueueEdges = 1024;

    public const int NameBytes = 32;
    public const uint RisingEdge = 1;
    public const uint OutputValuesAttribute = 2;

    public enum Call { ChipInfo = 0x01, LineInfo = 0x05, RequestLine = 0x07, GetValues = 0x0E, SetValues = 0x0F }

    [Flags]
    public enum LineFlags : ulong
    {
        Used = 1 << 0,
        Input = 1 << 2,
        Output = 1 << 3,
        BothEdges = (1 << 4) | (1 << 5),
        PullUp = 1 << 8,
        PullDown = 1 << 9,
        NoBias = 1 << 10,
    }

    /// <summary>Makes an ioctl, whose number holds its direction and its argument's size. After false, see the last error.</summary>
    public static bool Try<T>(SafeFileHandle device, Call call, T* argument) where T : unmanaged
    {
        const uint read = 2, readWrite = 3, gpio = 0xB4;
        var direction = call == Call.ChipInfo ? read : readWrite;
        return Libc.Ioctl(device, (direction << 30) | ((uint)sizeof(T) << 16) | (gpio << 8) | (uint)call, argument) == 0;
    }

    public static string Text(byte* name) => Encoding.UTF8.GetString(new ReadOnlySpan<byte>(name, NameBytes).TrimEnd((byte)0));

    [StructLayout(LayoutKind.Explicit, Size = 68)]
    public struct ChipInfo
    {
        [FieldOffset(32)] public fixed byte Label[NameBytes];
        [FieldOffset(64)] public int Lines;
    }

    [StructLayout(LayoutKind.Explicit, Size = 256)]
    public struct LineInfo
    {
        [FieldOffset(0)] public fixed byte Name[NameBytes];
        [FieldOffset(32)] public fixed byte Consumer[NameBytes];
        [FieldOffset(64)] public int Line;
        [FieldOffset(72)] public LineFlags Flags;
    }

    /// <summary>A request for one line, with at most one attribute.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 592)]
    public struct LineRequest
    {
        [FieldOffset(0)] public int Line;
        [FieldOffset(256)] public fixed byte Consumer[NameBytes];
        [FieldOffset(288)] public LineFlags Flags;
        [FieldOffset(296)] public uint Attributes;
        [FieldOffset(320)] public uint AttributeId;
        [FieldOffset(328)] public ulong AttributeValue;
        [FieldOffset(336)] public ulong AttributeMask;
        [FieldOffset(560)] public uint Lines;
        [FieldOffset(564)] public uint QueueEdges;
        [FieldOffset(588)] public int Descriptor;
    }

    [StructLayout(LayoutKind.Explicit, Size = 16)]
    public struct LineValues
    {
        [FieldOffset(0)] public ulong Bits;
        [FieldOffset(8)] public ulong Mask;
    }

    [StructLayout(LayoutKind.Explicit, Size = 48)]
    public struct LineEvent
    {
        [FieldOffset(0)] public long Nanoseconds;
        [FieldOffset(8)] public uint Id;
        [FieldOffset(20)] public uint LineSequenceNumber;
    }
}
