using System.Text;
using HierEdge.Agent.Platform;
using HierEdge.Agent.Tables.Vocabulary;

namespace HierEdge.Agent.Tests.Tables.Layouts;

/// <summary>Text, shapes and times. In the fixtures, | ends a line.</summary>
public class ExportFormTests
{
    [Theory]
    [InlineData("Zeit;a [kWh]|13.01.2026 14:00;1.200,5|13.01.2026 15:00;2")]
    [InlineData("time\ta|2026/01/13 14:00\t1 200,5|2026/01/13 15:00\t2")]
    [InlineData("time,a|1/13/2026 2:00 PM,\"1,200.5\"|1/13/26 3:00:00 p.m.,2")]
    [InlineData("time;a|13-Jan-26 14:00;1'200.5|13 janvier 2026 15h00;2.0")]
    [InlineData("time,a|\"Tue, Jan 13th, 2026 2 PM\",1200.5|13. Januar 2026 15:00 Uhr,2")]
    [InlineData("time,a|2026-01-13 15:00 CET,1200.5|2026-01-13 10:00:00 GMT-5,2")]
    [InlineData("Time (UTC+1),a|2026-01-13 15:00,1200.5|2026-01-13 16:00,2")]
    [InlineData("日時,a|2026年1月13日 14:00,1200.5|2026年1月13日 15:00,２")]
    [InlineData("time,a|1768312800,1200.5|1768316400,2")]
    [InlineData("a,epoch|1200.5,1768312800000|2,1768316400000")]
    [InlineData("Datum;a|46035,583333;1200,5|46035,625;2")]
    [InlineData("time,a|202601131400,1200.5|202601131500,2")]
    [InlineData("Date,Time,a|13/01/2026,14:00,1200.5|,15:00,2")]
    [InlineData("Date,Start,End,a|2026-01-13,14:00,14:59,1200.5|2026-01-13,15:00,15:59,2")]
    [InlineData("von;bis;a|13.01.2026 14:00;13.01.2026 15:00;1200,5|13.01.2026 15:00;13.01.2026 16:00;2")]
    [InlineData("Period,a|13.01.2026 14:00 - 13.01.2026 15:00,1200.5|13.01.2026 15:00 - 16:00,2")]
    [InlineData("Period,a|2026-01-13 14:00-15:00,1200.5|2026-01-13 15:00-16:00,2")]
    [InlineData("Day,Slot,a|2026-01-13,14:00-15:00,1200.5|2026-01-13,15:00-16:00,2")]
    [InlineData("Fecha;Hora;a|13/01/2026;15;1200,5|13/01/2026;16;2")]
    [InlineData("Year,Month,Day,Hour,a|2026,1,13,15,1200.5|2026,1,13,16,2")]
    [InlineData("Bericht||Tag;Monat;Jahr;Stunde;Minute;a|13;01;2026;14;00;1200,5|13;01;2026;15;00;2")]
    [InlineData("Year,Month,Day,Time,a|2026,1,13,14:00,\"1,200.5\"|2026,1,13,15:00,2")]
    [InlineData("Date,Hour,Minute,a|2026-01-13,14,0,1200.5|2026-01-13,15,0,2")]
    [InlineData("Date,Time,a|20260113,1400,1200.5|20260113,1500,2")]
    [InlineData("time,Year,Month,Day,Hour,Minute,a|2026-01-13 14:00,2026,1,13,14,0,1200.5|2026-01-13 15:00,2026,1,13,15,0,2")]
    [InlineData("#,time,a|1,2026-01-13 14:00,700|2,2026-01-13 14:30,500.5|3,2026-01-13 15:00,1|4,2026-01-13 15:30,1")]
    [InlineData("Day,Revised,Start,End,a|2026-01-13,2026-01-14 07:12,14:00,15:00,1200.5|2026-01-13,2026-01-14 07:13,15:00,16:00,2")]
    [InlineData("Period,a|2026-01-13 14:00\u00A0to 15:00,1200.5|2026-01-13 15:00 to\u00A016:00,2")]
    [InlineData("time,a|Tue Jan 13 2026 15:00:00 GMT+0100 (Central European Standard Time),1200.5|2026-01-13 15:00Z,2")]
    [InlineData("time,a|2026-01-13 14:00,1200.5 kW|2026-01-13 15:00,2000 W")]
    [InlineData("Interval end,a|2026-01-13 15:00,1200.5|2026-01-13 16:00,2")]
    [InlineData("Local time,UTC time,a|2026-01-13 15:00,2026-01-13 14:00,1200.5|2026-01-13 16:00,2026-01-13 15:00,2")]
    [InlineData("sep=;|5\" report|From;13.01.2026|Meter;4711||Zeit;a|;Wh|13.01.2026 15:00;2000|;|13.01.2026 14:00;1200500|Summe;1202500")]
    [InlineData("time,a|2026-01-13 14:00,1200.5|time,a|2026-01-13 14:00,1200.5|2026-01-13 15:00,2|Exported by the portal")]
    [InlineData(",time,a,status,Cost|0,2026-01-13 14:00,1200.5 kWh,ok,9|1,2026-01-13 15:00,2 kWh,ok,8")]
    [InlineData("time,meter,value,unit|2026-01-13 14:00,a,1.2005,MWh|2026-01-13 15:00,a,0.002,MWh")]
    [InlineData("Point;Unite|4711;W|Horodate;a|2026-01-13 14:00;1200500|2026-01-13 15:00;2000")]
    [InlineData("Tunnus;Aika;a;Eenheid|641000000000001;2026-01-13 14:00;1200500;Wh|641000000000001;2026-01-13 15:00;2000;Wh|"
        + "641000000000001;2026-01-13 15:00;2000;Wh")]
    public void Every_form_gives_the_same_hours(string text) =>
        Assert.Equal("2026-01-13 14:00 a=1200.5,2", TestTables.Read(Lines(text)).Show());

    [Theory]
    [InlineData("2026-01-13 14:00,1|2026-01-13 15:00,2", "14:00 meter=1,2")]
    [InlineData("2026-01-13 14:00,1,3|2026-01-13 15:00,n/a,-", "14:00 column2=1,_ column3=3,_")]
    [InlineData("who,time,kWh|a,2026-01-13 14:00,1|a,2026-01-13 15:00,2|b,2026-01-13 14:00,3|b,2026-01-13 15:00,4", "14:00 a=1,2 b=3,4")]
    [InlineData("timestamp,id,kwh|2026-01-13T14:00,7,1|2026-01-13T14:00,8,3|2026-01-13T15:00,7,2", "14:00 7=1,2 8=3,_")]
    [InlineData("entity_id,state,time|door,on,2026-01-13 14:00|a,1,2026-01-13 14:00|a,2,2026-01-13 15:00", "14:00 a=1,2")]
    [InlineData("Day,00:00,00:30,01:00,01:30,Total|2026-01-13,1,2,3,4,10", "00:00 meter=3,7")]
    [InlineData("Year,Month,Day,00:00,00:30,01:00,01:30|2026,1,13,1,2,3,4", "00:00 meter=3,7")]
    [InlineData("Date,Time,a|13/01/2026,0,1|13/01/2026,30,2|13/01/2026,100,3|13/01/2026,130,4", "00:00 a=3,7")]
    [InlineData("Values in kW|Time,13/01/2026,14/01/2026|00:00,1,|00:30,2,|01:00,3,|01:30,4,|Total,10,", "00:00 meter=1.5,3.5"
        + ",_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_,_")]
    [InlineData("Time,a,Time,b|2026-01-13 14:00,1,2026-01-13 14:00:07,3|2026-01-13 15:00,2,,", "14:00 a=1,2 b=3,_")]
    [InlineData("Values in kW|Day,00:30,01:00,01:30,02:00|2026-01-13,1,2,3,4", "00:00 meter=1.5,3.5")]
    [InlineData(",East,,West,|time,kWh,Volts,kWh,Volts|2026-01-13 14:00,1,230,2,231", "14:00 East=1 West=2")]
    [InlineData("Date,Time,a|2026-01-13,22:30,1|2026-01-13,23:00,2|2026-01-13,23:30,3|2026-01-13,24:00,4", "22:00 a=3,7")]
    [InlineData("Date,Time,a|2026-01-13,23:30,1|2026-01-13,00:00,2|2026-01-14,00:30,3|2026-01-14,01:00,4", "23:00 a=3,7")]
    [InlineData("time,a|2026-01-14 01:00,4|2026-01-14 00:30,3|2026-01-13 00:00,2|2026-01-13 23:30,1", "23:00 a=3,7")]
    [InlineData("time,a|2026-01-13 22:30,1|2026-01-13 23:00,2|2026-01-13 23:30,3|2026-01-13 00:00,4", "22:00 a=3,7")]
    [InlineData("time,a,b,Total|2026-01-13 14:00,1,2,3", "14:00 a=1 b=2 total=3")]
    [InlineData("Value,Type,Time|4,Import (kW),2026-01-13 14:00|2,Import (kW),2026-01-13 14:30", "14:00 Import=3")]
    [InlineData("Meter;Time;Volume;Unit;Text|a;2026-01-13 14:00;1;kWh;|b;2026-01-13 14:00;2;Wh;|a;2026-01-13 15:00;3;kWh;|"
        + "b;2026-01-13 15:00;4;Wh;", "14:00 a=1,3 b=0.002,0.004")]
    public void Shapes_are_told_apart(string text, string expected) =>
        Assert.Equal($"2026-01-13 {expected}", TestTables.Read(Lines(text)).Show());

    [Theory]
    [InlineData(1252, "Zeit;Küche [kWh]", "Küche")]
    [InlineData(1251, "Дата;Цех, кВт·ч", "Цех")]
    [InlineData(1253, "Ημερομηνία;Όροφος", "Όροφος")]
    [InlineData(932, "日時;照明", "照明")]
    [InlineData(65001, "Zeit;Ku\u0308che", "Küche")]
    public void Code_pages_are_known_by_their_words(int codePage, string header, string node)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.UTF8;
        Assert.Equal([node], TestTables.Read(encoding.GetBytes($"{header}\r\n13.01.2026 14:00;1,5")).Columns);
    }

    [Theory]
    [InlineData("03.02.2026 14:00", "2026-02-03")]
    [InlineData("03/02/2026 23:00|04/02/2026 00:00", "2026-02-03")]
    [InlineData("03/02/2026 23:00|03/03/2026 00:00", "2026-03-02")]
    [InlineData("26-03-02 23:00|26-03-03 00:00", "2026-03-02")]
    public void The_order_of_dates_is_settled_by_evidence(string stamps, string day) =>
        Assert.StartsWith(day, TestTables.Read("time,a\n" + stamps.Replace("|", ",1\n") + ",1").Show());

    [Fact]
    public void Evidence_may_come_in_the_last_row()
    {
        var start = new DateTime(2026, 2, 1);
        var rows = Enumerable.Range(0, 12 * 1440).Select(minute => $"{start.AddMinutes(minute):MM.dd.yyyy HH:mm};1,000\n");
        var table = TestTables.Read($"time;a\n{string.Concat(rows)}02.13.2026 00:00;1,000.0\n");
        Assert.Equal((start, 60_000), (table.Start.UtcDateTime, table[0][0]));
    }

    [Theory]
    [InlineData("time,a|03/02/2026 14:00,1|03/02/2026 15:00,1", "--dates dmy or --dates mdy")]
    [InlineData("time,a|13/02/2026 14:00,1|02/14/2026 15:00,1", "line 3, column 1")]
    [InlineData("time\ta|2026-01-13 14:00\t1,234|2026-01-13 15:00\t987", "--decimal")]
    [InlineData("time,a|2026-01-13 14:00,1,5|2026-01-13 15:00,2,5", "no name")]
    [InlineData("time,a|2026-01-13 14:00,1|noon,2|2026-01-13 16:00,2", "line 3, column 1")]
    [InlineData("time,a|2026-13-45 14:00,1|2026-01-13 15:00,2|2026-01-13 16:00,2", "line 2, column 1")]
    [InlineData("time,a|2026-01-13 14:00,1|time,b|2026-01-13 15:00,2", "a second table")]
    [InlineData("from,to,a|2026-01-13 14:00,2026-01-13 15:00,1|2026-01-13 14:30,2026-01-13 15:30,1", "overlaps")]
    [InlineData("date,a|2026-01-13,1|2026-01-14,2", "daily, monthly or yearly")]
    [InlineData("month,a|2026-01,1|2026-02,2", "daily, monthly or yearly")]
    [InlineData("time,a|2026-01-13 06:00,1|2026-01-14 06:00,2", "daily, monthly or yearly")]
    [InlineData("timestamp,a|2026-01-13T00:00,1|2026-01-14T00:00,2|2026-01-15T00:00,1", "daily, monthly or yearly")]
    public void What_cannot_be_known_is_refused(string text, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<InputException>(() => TestTables.Read(Lines(text))).Message);

    /// <summary>Three days around a change of the clocks, written from instants that are known, in each way that exports do.</summary>
    [Theory, MemberData(nameof(ClockChanges))]
    public void Daylight_saving_loses_and_moves_nothing(string midnightUtc, string style, int minutes, bool isNewestFirst)
    {
        var zone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin");
        var start = DateTimeOffset.Parse(midnightUtc, System.Globalization.CultureInfo.InvariantCulture);
        int[] kwh = [.. Enumerable.Range(0, 60 * 60 / minutes).Select(row => row * 7 % 5 + 1)];
        var rows = kwh.Select((value, row) =>
        {
            var from = TimeZoneInfo.ConvertTime(start.AddMinutes(row * minutes), zone);
            var (oldClock, newClock) = (from.AddMinutes(minutes), TimeZoneInfo.ConvertTime(from.AddMinutes(minutes), zone));
            return style switch
            {
                "start" => $"{from:dd.MM.yyyy HH:mm};{value}",
                "end" => $"{newClock:dd.MM.yyyy HH:mm};{value}",
                "end by the old clock" => $"{oldClock:dd.MM.yyyy HH:mm};{value}",
                _ => $"{from:dd.MM.yyyy HH:mm} - {newClock:dd.MM.yyyy HH:mm};{value}",
            };
        });
        var table = TestTables.Read("Zeit;a\n" + string.Join('\n', isNewestFirst ? rows.Reverse() : rows), zone.Id);
        Assert.Equal(start, table.Start);
        Assert.Equal(kwh.Chunk(60 / minutes).Select(hour => (double)hour.Sum()), table[0].ToArray());
    }

    public static MatrixTheoryData<string, string, int, bool> ClockChanges() =>
        new(["2025-03-28T23:00Z", "2025-10-24T22:00Z"], ["start", "end", "end by the old clock", "period"], [15, 60], [false, true]);

    [Fact]
    public void Numbered_hours_make_days_of_25()
    {
        var hours = string.Join(';', Enumerable.Range(1, 25));
        var text = $"Giorno;{hours}\n26/10/2025;{hours}\n27/10/2025;{hours[..^2]}\n";
        var table = TestTables.Read(text, "Europe/Rome", options: new() { Values = ValueKind.Energy });
        Assert.Equal([.. Enumerable.Range(1, 25), .. Enumerable.Range(1, 24)], table[0].ToArray().Select(kwh => (int)kwh));
    }

    private static string Lines(string text) => text.Replace('|', '\n');
}
