using System.Device.Gpio;
using System.Runtime.InteropServices;
using HierEdge.Agent.Platform;
using Microsoft.Win32.SafeHandles;
using static HierEdge.Agent.Inputs.Gpio.GpioAbi;

namespace HierEdge.Agent.Inputs.Gpio;

/// <summary>
/// A System.Device.Gpio driver on the kernel's character device. Unlike the stock drivers it hands over each edge with the
/// kernel's timestamp and sequence number, so none goes missing unnoticed. Levels are electrical. It is for one thread at
/// a time, and fails with an <see cref="IOException"/> that gives the remedy.
/// </summary>
internal sealed unsafe class CharacterDeviceDriver(GpioChip chip) : GpioDriver
{
    private const int NoInterrupt = 6;
    private const int InvalidArgument = 22;

    // Each line has its own request and so its own queue. A noisy line then cannot push out another line's edges.
    private readonly Dictionary<int, (SafeFileHandle Handle, PinMode Mode)> requests = [];

    protected override int PinCount => chip.Lines;

    /// <summary>The handle that becomes readable when an input has edges.</summary>
    public SafeFileHandle HandleOf(int line) => requests[line].Handle;

    /// <summary>Takes an input's queued edges, without waiting, and returns their number.</summary>
    public int ReadEdges(int line, Span<Edge> edges)
    {
        if (!Libc.WaitReadable([HandleOf(line)], TimeSpan.Zero))
            return 0;
        var room = Math.Min(edges.Length, QueueEdges);
        var events = stackalloc LineEvent[room];
        var bytes = Libc.Read(HandleOf(line), events, (nuint)(room * sizeof(LineEvent)));
        if (bytes < 0)
            throw Libc.Failure($"cannot read {NameOf(line)}");
        var count = (int)bytes / sizeof(LineEvent);
        for (var i = 0; i < count; i++)
        {
            var at = TimeSpan.FromTicks(events[i].Nanoseconds / TimeSpan.NanosecondsPerTick);
            edges[i] = new Edge(at, events[i].Id == RisingEdge, events[i].LineSequenceNumber);
        }
        return count;
    }

    // The kernel claims and configures a line in one step, so the claim waits for the mode.
    protected override void OpenPin(int pinNumber) => chip.CheckHas(pinNumber);

    protected override void ClosePin(int pinNumber)
    {
        if (requests.Remove(pinNumber, out var request))
            request.Handle.Dispose();
    }

    protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => Enum.IsDefined(mode);

    protected override PinMode GetPinMode(int pinNumber) =>
        requests.TryGetValue(pinNumber, out var request) ? request.Mode : PinMode.Input;

    protected override void SetPinMode(int pinNumber, PinMode mode) => SetPinMode(pinNumber, mode, PinValue.Low);

    protected override void SetPinMode(int pinNumber, PinMode mode, PinValue initialValue)
    {
        ClosePin(pinNumber);
        var request = mode == PinMode.Output ? OutputRequest(initialValue) : InputRequest(mode);
        request.Line = pinNumber;
        request.Lines = 1;
        "hieredge"u8.CopyTo(new Span<byte>(request.Consumer, NameBytes));
        using var device = Libc.Open(chip.Path, writable: true);
        if (!Try(device, Call.RequestLine, &request))
            throw RequestFailure(pinNumber, Libc.LastError);
        requests[pinNumber] = (new SafeFileHandle(request.Descriptor, ownsHandle: true), mode);
    }

    protected override PinValue Read(int pinNumber)
    {
        var values = new LineValues { Mask = 1 };
        return Try(HandleOf(pinNumber), Call.GetValues, &values)
            ? values.Bits != 0
            : throw Libc.Failure($"cannot read {NameOf(pinNumber)}");
    }

    protected override void Write(int pinNumber, PinValue value)
    {
        var values = new LineValues { Bits = (byte)value, Mask = 1 };
        if (!Try(HandleOf(pinNumber), Call.SetValues, &values))
            throw Libc.Failure($"cannot set {NameOf(pinNumber)}");
    }

    protected override WaitForEventResult WaitForEvent(
        int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) => throw UseReadEdges();

    protected override void AddCallbackForPinValueChangedEvent(
        int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback) => throw UseReadEdges();

    protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) =>
        throw UseReadEdges();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            foreach (var line in requests.Keys.ToList())
                ClosePin(line);
        }
        base.Dispose(disposing);
    }

    private static NotSupportedException UseReadEdges() =>
        new($"Pin events carry no timestamp or sequence number. Use {nameof(ReadEdges)}.");

    // The kernel's debounce stays off, because it would hide the spikes that show bad wiring.
    private static LineRequest InputRequest(PinMode mode) => new()
    {
        QueueEdges = QueueEdges,
        Flags = LineFlags.Input | LineFlags.BothEdges | mode switch
        {
            PinMode.InputPullUp => LineFlags.PullUp,
            PinMode.InputPullDown => LineFlags.PullDown,
            _ => LineFlags.NoBias,
        },
    };

    private static LineRequest OutputRequest(PinValue initialValue) => new()
    {
        Flags = LineFlags.Output,
        Attributes = 1,
        AttributeId = OutputValuesAttribute,
        AttributeValue = (byte)initialValue,
        AttributeMask = 1,
    };

    private IOException RequestFailure(int line, int error) => new(
        error switch
        {
            Libc.Busy => chip.StateOf(line).InUseMessage(NameOf(line)),
            NoInterrupt => $"{NameOf(line)} cannot report edges, because it has no interrupt. Use another line.",
            InvalidArgument => $"the kernel refused {NameOf(line)}. It must be Linux 5.10 or later, and the line free for GPIO.",
            _ => $"cannot claim {NameOf(line)}: {Marshal.GetPInvokeErrorMessage(error)}. Check the kernel log.",
        },
        error);

    private string NameOf(int line) => $"line {line} of {chip.Label}";
}
