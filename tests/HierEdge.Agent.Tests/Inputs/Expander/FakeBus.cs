using System.Device.I2c;
using HierEdge.Agent.Inputs.Expander;

namespace HierEdge.Agent.Tests.Inputs.Expander;

/// <summary>A 100 kHz bus with its own clock, which only transfers and waits move on.</summary>
internal sealed class FakeBus(int number) : IExpanderBus
{
    private const double MsPerByte = 0.09;
    private const double MsPerTransfer = 0.05;

    private readonly PriorityQueue<Action, double> events = new();

    public Dictionary<int, FakeMcp23017> Chips { get; } = [];

    public int Number => number;

    public double NowMs { get; set; }

    public TimeSpan Now => TimeSpan.FromMilliseconds(NowMs);

    /// <summary>How much later than asked the thread wakes.</summary>
    public Func<double> LatenessMs { get; set; } = () => 0.1;

    public int OpenDevices { get; private set; }

    public void At(double ms, Action action) => events.Enqueue(action, ms);

    public I2cDevice Open(int address)
    {
        OpenDevices++;
        return new Device(this, address);
    }

    public void Wait(TimeSpan pause) => Pass(Math.Ceiling(pause.TotalMilliseconds) + LatenessMs());

    private void Pass(double ms)
    {
        NowMs += ms;
        while (events.TryPeek(out _, out var due) && due <= NowMs)
            events.Dequeue()();
    }

    private FakeMcp23017 Transfer(int address, int bytes)
    {
        Pass(MsPerTransfer + ((1 + bytes) * MsPerByte));
        return Chips.GetValueOrDefault(address) is { IsPowered: true } chip
            ? chip
            : throw new IOException("Error 121 performing I2C data transfer.");
    }

    private sealed class Device(FakeBus bus, int address) : I2cDevice
    {
        private bool isClosed;

        public override I2cConnectionSettings ConnectionSettings => new(bus.Number, address);

        public override void Read(Span<byte> buffer) => bus.Transfer(address, buffer.Length).Read(buffer, bus.NowMs);

        public override void Write(ReadOnlySpan<byte> buffer) => bus.Transfer(address, buffer.Length).Write(buffer);

        public override void WriteRead(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
        {
            Write(writeBuffer);
            Read(readBuffer);
        }

        protected override void Dispose(bool disposing)
        {
            bus.OpenDevices -= isClosed ? 0 : 1;
            isClosed = true;
            base.Dispose(disposing);
        }
    }
}
