namespace HierEdge.EndToEnd.Tests;

/// <summary>Linux's signal numbers, which are the same on x64 and arm64.</summary>
public enum Signal
{
    Hangup = 1,
    Interrupt = 2,
    Quit = 3,
    IllegalInstruction = 4,
    Trap = 5,
    Abort = 6,
    BusError = 7,
    Kill = 9,
    User1 = 10,
    User2 = 12,
    Pipe = 13,
    Alarm = 14,
    Terminate = 15,
    Continue = 18,
    Stop = 19,
    PowerFailure = 30,
    BadSystemCall = 31,
    LastRealTime = 64,
}
