using HierEdge.Agent.Configuration;
using HierEdge.Agent.Hosting;
using HierEdge.Agent.Inputs.Gpio;
using HierEdge.Agent.Platform;

namespace HierEdge.Agent.Tests.Configuration;

public sealed class SiteFileErrorTests
{
    private const string Smallest = SiteFileTests.Smallest;
    private const string Register = "mqtt = { topic = 't', values = 'register' }";

    [Theory]
    [InlineData("[site]", "[stie]", "1: stie", "Did you mean 'site'?")]
    [InlineData("id = \"athens-1\"", "", "1: site.id", "id = \"athens-1\"")]
    [InlineData("athens-1", "athens/1", "2: site.id", "letters, digits")]
    [InlineData("\"athens-1\"", "1", "2: site.id", "text in quotes")]
    [InlineData("timezone", "time_zone", "3: site.time_zone", "Did you mean 'timezone'?")]
    [InlineData("Europe/Athens", "Europe/Atens", "3: site.timezone", "Did you mean 'Europe/Athens'?")]
    [InlineData("Europe/Athens", "Athens", "3: site.timezone", "Did you mean 'Europe/Athens'?")]
    [InlineData("Europe/Athens", "Europe", "3: site.timezone", "timedatectl list-timezones")]
    [InlineData("Europe/Athens", "+02:00", "3: site.timezone", "timedatectl list-timezones")]
    [InlineData("[[meter]]", "[meter]", "4: meter", "write [[meter]]")]
    [InlineData("[[meter]]", "[[meters]]", "4: meters", "Did you mean 'meter'?")]
    [InlineData("node = \"floor1/hvac\"", "", "4: meter.node", "node = \"floor1/hvac\"")]
    [InlineData("floor1/hvac", "Floor 1/HVAC", "5: meter.node", "Try \"Floor_1/HVAC\"")]
    [InlineData("pulses_per_kwh = 1000", "", "4: meter.pulses_per_kwh", "imp/kWh")]
    [InlineData("pulses_per_kwh", "pulses_per_kWh", "6: meter.pulses_per_kWh", "Did you mean 'pulses_per_kwh'?")]
    [InlineData("1000", "\"1000\"", "6: meter.pulses_per_kwh", "without quotes")]
    [InlineData("1000", "0", "6: meter.pulses_per_kwh", "from 0.001 to 1000000")]
    [InlineData("1000", "nan", "6: meter.pulses_per_kwh", "must be a number")]
    [InlineData("1000", "2026-03-02", "6: meter.pulses_per_kwh", "must be a number")]
    [InlineData("gpio = { line = 17 }", "", "4: meter.gpio", "Add gpio = { line = 17 }")]
    [InlineData("{ line = 17 }", "17", "7: meter.gpio", "write gpio = { ... }")]
    [InlineData("line = 17", "", "7: meter.gpio.line", "line = 17")]
    [InlineData("line = 17", "pin = 17", "7: meter.gpio.pin", "Did you mean 'line'?")]
    [InlineData("17", "17.5", "7: meter.gpio.line", "whole number")]
    [InlineData("17", "17, bias = 'pullup'", "7: meter.gpio.bias", "Did you mean 'pull-up'?")]
    public void A_mistake_in_the_required_part_names_line_key_and_remedy(string right, string wrong, string at, string remedy) =>
        AssertRefused(Smallest.Replace(right, wrong), at, remedy);

    [Theory]
    [InlineData("signed = 'yes'", "8: meter.signed", "true or false")]
    [InlineData("signed = true", "8: meter.signed", "Add export_gpio")]
    [InlineData("export_gpio = { line = 4 }", "4: meter.signed", "must be true")]
    [InlineData($"signed = true\nexport_{Register}", "8: meter.signed", "both be pulse inputs")]
    [InlineData("renamed_from = 'floor1/hvac'", "8: meter.renamed_from", "remove renamed_from")]
    [InlineData(Register, "8: meter.mqtt", "Keep one of the two")]
    [InlineData($"[[meter]]\nnode = 'floor1/hvac'\n{Register}", "9: meter.node", "on line 4. Rename one")]
    [InlineData($"[[meter]]\nnode = 'a/b/c/d/e/f/g/h/i/j/k/l/m'\n{Register}", "9: meter.node", "at most 12 parts")]
    [InlineData($"[[meter]]\nnode = 'a'\n{Register}\npulses_per_kwh = 1", "11: meter.pulses_per_kwh", "use unit or scale")]
    [InlineData($"[[meter]]\nnode = 'a'\n{Register}\n[[meter]]\nnode = 'b'\n{Register}", "13: meter.mqtt.topic", "on line 10")]
    [InlineData("[[meter]]\nnode = 'a'\ngpio = { line = 17 }", "10: meter.gpio.line", "already used on line 7")]
    [InlineData("[[meter]]\nnode = 'a'\nexpander = { pin = 16 }", "10: meter.expander.pin", "from 0 to 15")]
    [InlineData("[[meter]]\nnode = 'a'\nmqtt = { topic = 'a/#' }", "10: meter.mqtt.topic", "without the wildcards")]
    [InlineData("[[meter]]\nnode = 'a'\nmqtt = { topic = 'a' }", "10: meter.mqtt.values", "\"register\"")]
    [InlineData("[[meter]]\nnode = 'a'\nmqtt = { topic = 'a', values = 'power', unit = 'kWh' }", "10: meter.mqtt.unit", "W, kW")]
    [InlineData("[[meter]]\nnode = 'a'\nexpander = { address = 20, pin = 1 }", "10: meter.expander.address", "from 0x20 to 0x27")]
    [InlineData("[meter]\nnode = 'a'", "8: meter", "[[meter]], with double brackets")]
    [InlineData("[mqtt]\nhost = 'broker'", "9: mqtt.host", "Did you mean 'url'?")]
    [InlineData("[storage]\ncommit_seconds = 0", "9: storage.commit_seconds", "from 1 to 3600")]
    [InlineData("[storage]\ndir = '/data'", "9: storage.dir", "Did you mean 'directory'?")]
    [InlineData("[mqtt]\nurl = 'broker:1883'", "9: mqtt.url", "\"mqtt://host:1883\"")]
    [InlineData("[mqtt]\nurl = 'mqtt://broker:0'", "9: mqtt.url", "\"mqtt://host:1883\"")]
    [InlineData("[mqtt]\nurl = 'mqtt://broker'\nport = 1884", "10: mqtt.port", "Put the port in the url")]
    [InlineData("[mqtt]\nurl = 'mqtt://broker'\nca_file = 'ca.pem'", "10: mqtt.ca_file", "mqtts://")]
    [InlineData("[mqtt]\nurl = 'mqtt://broker'\npassword_file = 'p'", "8: mqtt.username", "username = ")]
    [InlineData("[mqtt]\nusername = 'gateway'", "9: mqtt.username", "Add its url")]
    [InlineData("[http]\nlisten = '8480'", "9: http.listen", "\"127.0.0.1:8480\"")]
    [InlineData("[forecast]\nmodel = 'mapad'", "9: forecast.model", "Did you mean 'mapa-d'?")]
    [InlineData("[forecast]\nhorizon = 9000", "9: forecast.horizon", "from 24 to 8784")]
    [InlineData("[led]\ngpio = { line = 17 }", "9: led.gpio.line", "already used on line 7")]
    [InlineData("[temperature]", "8: temperature.onewire", "give either")]
    public void A_mistake_in_an_addition_names_line_key_and_remedy(string added, string at, string remedy) =>
        AssertRefused(Smallest + added, at, remedy);

    [Theory]
    [InlineData("max_kw = forty", 8)]
    [InlineData("max_kw = 4,5", 8)]
    [InlineData("renamed_from = “hvac”", 8)]
    [InlineData("renamed_from = \"hvac\nmax_kw = 4", 8)]
    [InlineData("\nnode = 'again'", 9)]
    [InlineData("\n\n[site]", 10)]
    public void Broken_TOML_names_its_line_in_a_message_of_one_line(string added, int line)
    {
        AssertRefused(Smallest + added, $"{line}: this is not valid TOML", "plain double quotes");
        Assert.DoesNotContain('\n', Refusal(Smallest + added));
    }

    [Fact]
    public void A_reserved_name_is_blamed_on_the_meter_that_takes_it() => AssertRefused(
        $"{Smallest}[[meter]]\nnode = 'floor1/other'\ngpio.line = 4\npulses_per_kwh = 1\n[[meter]]\nnode = 'floor1'\n{Register}",
        "9: meter.node",
        "Rename that meter");

    [Fact]
    public void Single_brackets_above_every_meter_are_named() =>
        AssertRefused($"{Smallest}[[meter]]\nnode = 'a'".Replace("[[meter]]", "[meter]"), "4: meter", "double brackets");

    [Theory]
    [InlineData("f1", "pv", false)]
    [InlineData("host", "port", false)]
    [InlineData("prot", "port", true)]
    [InlineData("f1", "f2", true)]
    public void Only_a_word_that_is_close_is_suggested(string typed, string known, bool isSuggested) =>
        Assert.Equal(isSuggested ? known : null, Spelling.Nearest(typed, [known]));

    [Fact]
    public void Errors_name_the_kinds_and_tables_of_the_parsers_that_the_reader_is_given()
    {
        SiteParsers parsers = new(
            [new("first", "{ a = 1 }", GpioInput.Parse), new("second", "{}", GpioInput.Parse) { CanCountExport = false }],
            [],
            [new("display", table => table)]);
        string Message(string text) => Assert.Throws<InputException>(() => SiteReader.Parse(text, "site.toml", parsers)).Message;

        Assert.EndsWith("Add first = { a = 1 }, or one of these inputs: second.", Message(Smallest.Replace("gpio = { line = 17 }", "")));
        Assert.EndsWith("renamed_from, first, second, export_first.", Message(Smallest));
        Assert.EndsWith("alerts, display.", Message($"{Smallest}[led]"));
    }

    [Fact]
    public void An_empty_file_is_told_what_to_add() => AssertRefused("", "1: site", "Add [site] with id and timezone");

    [Fact]
    public void A_site_without_meters_is_told_what_to_add() =>
        AssertRefused(Smallest.Split("[[meter]]")[0], "1: meter", "Add a [[meter]]");

    [Fact]
    public void A_key_like_no_other_gets_the_list_of_keys_and_no_guess() =>
        Assert.EndsWith("this key is not known. The keys here are: directory, commit_seconds.", Refusal($"{Smallest}[storage]\nzzz = 1"));

    [Theory]
    [InlineData("url = 'mqtt://gateway:hunter2@broker'")]
    [InlineData("url = mqtt://gateway:hunter2@broker")]
    [InlineData("password = 'hunter2'")]
    [InlineData("password = hunter2")]
    [InlineData("password 'hunter2'")]
    public void A_password_in_the_file_is_refused_and_never_repeated(string line) =>
        Assert.DoesNotContain("hunter2", Refusal($"{Smallest}[mqtt]\n{line}"));

    [Theory]
    [InlineData("url_file = https://ntfy.example/hunter2")]
    [InlineData("url 'https://ntfy.example/hunter2'")]
    [InlineData("'https://ntfy.example/a' 'hunter2'")]
    [InlineData("token_file = hunter2")]
    public void A_webhooks_secret_in_a_line_that_is_not_TOML_is_never_repeated(string line) =>
        Assert.DoesNotContain("hunter2", Refusal($"{Smallest}[webhook]\n{line}"));

    [Fact]
    public void A_path_that_is_no_site_file_is_named_with_the_remedy()
    {
        using var folder = new TemporaryFolder();
        var huge = folder.Write("huge.toml", new string('#', 17 << 20));

        foreach (var (path, remedy) in new[] { (folder.PathOf("no.toml"), "--config"), (folder.Root, "folder"), (huge, "large") })
        {
            var message = Assert.Throws<InputException>(() => SiteFile.Load(path)).Message;
            Assert.Contains(path, message);
            Assert.Contains(remedy, message);
        }
    }

    [Fact]
    public void Wherever_a_file_is_cut_or_loses_a_character_it_is_read_or_refused_by_line()
    {
        const string whole = $"{Smallest}[[meter]]\nnode = 'a'\n{Register}\n[mqtt]\nurl = 'mqtt://b:1'\n";
        foreach (var text in Enumerable.Range(0, whole.Length).SelectMany(at => new[] { whole[..at], whole.Remove(at, 1) }))
        {
            if (Record.Exception(() => SiteFile.Parse(text, "site.toml")) is { } error)
                Assert.Matches(@"^site\.toml, line [1-9]\d*: ", Assert.IsType<InputException>(error).Message);
        }
    }

    [Theory]
    [InlineData("node = '..'", "", 0, "may be '.' or '..'")]
    [InlineData("node = 'a/../b'", "", 0, "Try \"a/b\"")]
    [InlineData("node = '@'", "a", 501, "at most 500")]
    [InlineData("node = '@'", "a", 70_000, "far too long")]
    [InlineData("node = 'a'\nlabel = @", "[", 100_000, "nested over 64 deep")]
    [InlineData("node = 'a'\nlabel = @", "{a=", 100_000, "nested over 64 deep")]
    public void Absurd_names_and_nesting_are_refused_in_a_short_message(string lines, string repeated, int times, string cause)
    {
        var message = Refusal($"{Smallest}[[meter]]\n{Register}\n{lines.Replace("@", string.Concat(Enumerable.Repeat(repeated, times)))}");

        Assert.Contains(cause, message);
        Assert.Matches(@"^site\.toml, line \d+: .{20,200}$", message);
    }

    [Theory]
    [InlineData("mWh", "scale")]
    [InlineData("mwh", "scale")]
    [InlineData("GWh", "scale")]
    [InlineData("KWH", "Did you mean 'kWh'?")]
    public void No_hint_changes_the_size_of_a_unit(string unit, string advice) => Assert.EndsWith(
        advice,
        Refusal($"{Smallest}[[meter]]\nnode = 'a'\nmqtt = {{ topic = 't', values = 'register', unit = '{unit}' }}").TrimEnd('.'));

    private static string Refusal(string text) => Assert.Throws<InputException>(() => SiteFile.Parse(text, "site.toml")).Message;

    private static void AssertRefused(string text, string at, string remedy)
    {
        var message = Refusal(text);
        Assert.True(message.StartsWith($"site.toml, line {at}:", StringComparison.Ordinal), message);
        Assert.True(message.Contains(remedy, StringComparison.Ordinal), message);
    }
}
