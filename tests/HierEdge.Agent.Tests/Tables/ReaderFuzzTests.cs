using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables;
using HierEdge.Agent.Tables.Vocabulary;
using HierEdge.Agent.Tests.Tables.Formats;
using HierEdge.Agent.Tests.Tables.Layouts;

namespace HierEdge.Agent.Tests.Tables;

public class ReaderFuzzTests
{
    /// <summary>All that one reading allocates, freed or not. That caps its memory, and also its work on any machine.</summary>
    private const long MaxAllocatedBytes = 64 << 20;

    /// <summary>This only names the round of an endless loop. A reading takes milliseconds.</summary>
    private static readonly TimeSpan HangsAfter = TimeSpan.FromMinutes(2);

    private static readonly string[] Seeds =
    [
        "timestamp,a,ψ\n2025-10-26T02:00:00,1.5,\n2025-10-26T03:00:00,2,-3\n2025-10-26T04:00:00,2,1\n",
        "Titel\nDatum;Zeit;P [kW];T °C\n30.03.2025;02:45;1.200,5;3\n30.03.2025;03:00;7;4\n30.03.2025;04:15;8;4\nSumme;;9;9\n",
        "entity_id,state,time,unit\na,5000,1768312800,kWh\nb,on,1768312900,\na,5001,1768314000,kWh\na,5003,1768319000,kWh\n",
        "Day,00:30,01:00,01:30,02:00\n10/25/2025,1,2,3,4\n10/26/2025,1,2,,4\n",
        "from,to,Wh\n2025-10-26 03:30,2025-10-26 03:00,1\n2025-10-26 03:00,2025-10-26 03:30,2\n",
        "Fecha;Hora;kWh\n13/01/26;1;0,5\n13/01/26;2;0,25\n",
        "Period\ta\n13 Jan 2026 2:00 PM - 3:00 PM\t1\n13 Jan 2026 3:00 PM - 4:00 PM\t2\n",
        "Year,Month,Day,Hour,Minute,a\n2025,10,26,2,30,1\n2025,10,26,3,0,2\n2025,10,26,3,30,1\n",
        "Date;HHMM;a\n20251026;0230;1\n20251026;0300;2\n20251026;0330;1\n",
        "Time,25.10.2025,26.10.2025\n00:30,1,2\n01:00,2,3\n01:30,3,1\n02:00,1,1\n",
        "Time,a,Time,b\n2025-10-26 02:00,1,2025-10-26 02:00,3\n2025-10-26 03:00,2,2025-10-26 03:00,1\n",
        "46035.5,1,2\n46035.51042,2,3\n46035.52083,3,1\n",
        "Month,a,b\n2025-10,1,2\n2025-11,2,3\n2025-12,3,1\n",
        $"MPAN,Date,{DayRowTests.Titles("hr{0:HHmm}")}\n{DayRowTests.Row("2026-03-29")}\n",
        $"{DayRowTests.Row("2025-10-26")}\n{DayRowTests.Row("2025-10-27")}\n",
        TrendReportTests.WithKey,
        Nem12FormatTests.Sample,
        GreenButtonFormatTests.Sample,
    ];

    private static readonly string[] Pieces =
        [.. "0 1 2 9 , ; \" - + : . / T Z e ( W é 24:00 9999 1970 1e99 NaN kW PM < > & </entry> 300 400 V".Split(' '),
            "\n", "\r", "\t", " ", "\0", ""];

    /// <summary>Set HIEREDGE_FUZZ_ROUNDS for a longer run, and HIEREDGE_FUZZ_SEED for other files.</summary>
    [Fact]
    public async Task A_damaged_file_gives_a_table_or_a_refusal()
    {
        var random = new Random(Setting("HIEREDGE_FUZZ_SEED") ?? 7);
        var rounds = Setting("HIEREDGE_FUZZ_ROUNDS") ?? 2500;
        var tables = 0;
        for (var round = 0; round < rounds; round++)
        {
            var isWorkbook = round % 10 == 0;
            var text = Damage(isWorkbook ? XlsxFormatTests.Rows(46035) : Seeds[random.Next(Seeds.Length)], random);
            var bytes = isWorkbook ? XlsxFormatTests.Book(text) : (round % 17 == 0 ? Encoding.Unicode : Encoding.UTF8).GetBytes(text);
            if (random.Next(5) == 0)
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            var options = new TableOptions
            {
                TimeZone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Athens"),
                Values = random.Next(3) == 0 ? (ValueKind)random.Next(4) : null,
                Stamps = random.Next(4) == 0 ? (StampSide)random.Next(2) : null,
            };
            var takesDays = options.Values is null && round % 3 == 0;
            var cancellation = TestContext.Current.CancellationToken;
            var failure = await Record.ExceptionAsync(
                () => Task.Run(() => ReadWithinCap(bytes, options, takesDays), cancellation).WaitAsync(HangsAfter, cancellation));
            Assert.True(failure is null or InputException, $"round {round}: {text}\n{failure}");
            tables += failure is null ? 1 : 0;
        }
        Assert.InRange(tables, rounds / 10, rounds * 9 / 10);
    }

    private static int? Setting(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out var number) ? number : null;

    private static void ReadWithinCap(byte[] bytes, TableOptions options, bool takesDays)
    {
        using var file = new MemoryStream(bytes);
        var before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            var hours = takesDays
                ? TableReader.ReadAnyStep("-", options, _ => { }, file).Hours
                : TableReader.Read("-", options, _ => { }, file);
            for (var column = 0; column < hours?.Columns.Count; column++)
                Assert.False(hours[column].ContainsAny(double.PositiveInfinity, double.NegativeInfinity));
        }
        finally
        {
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MaxAllocatedBytes);
        }
    }

    private static string Damage(string text, Random random)
    {
        for (var damage = random.Next(1, 4); damage > 0; damage--)
        {
            var at = random.Next(text.Length);
            var length = random.Next(Math.Min(random.Next(4) == 0 ? 30 : 3, text.Length - at));
            text = random.Next(5) == 0
                ? text.Insert(random.Next(text.Length), text.Substring(at, length))
                : text.Remove(at, length).Insert(at, Pieces[random.Next(Pieces.Length)]);
        }
        return text;
    }
}
