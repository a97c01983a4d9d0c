using PublicHoliday;
using Australia = PublicHoliday.AustraliaPublicHoliday.States;
using Britain = PublicHoliday.UKBankHoliday.UkCountries;
using France = PublicHoliday.FrancePublicHoliday.Regions;
using Germany = PublicHoliday.GermanPublicHoliday.States;
using NewZealand = PublicHoliday.NewZealandPublicHoliday.ProvincialDistricts;
using Portugal = PublicHoliday.PortugalPublicHoliday.Regions;
using Switzerland = PublicHoliday.SwitzerlandPublicHoliday.Cantons;

namespace HierEdge.Agent.Configuration.Holidays;

/// <summary>The public holidays of one country or region, named by its ISO 3166 code.</summary>
internal sealed record PublicHolidays(string Code, Func<int, IEnumerable<DateTime>> DaysOf)
{
    private static readonly PublicHolidays[] Known =
    [
        Of("AT", () => new AustriaPublicHoliday()),
        Of("AU", () => new AustraliaPublicHoliday()),
        .. Regions("AU", Abbreviated(Australia.All), state => new AustraliaPublicHoliday { State = state }),
        Of("BE", () => new BelgiumPublicHoliday()),
        Of("BR", () => new BrazilPublicHoliday()),
        Of("CA", () => new CanadaPublicHoliday()),
        .. "AB BC MB NB NL NS NT NU ON PE QC SK YT".Split(' ').Select(code => Of($"CA-{code}", () => new CanadaPublicHoliday(code))),
        Of("CH", () => new SwitzerlandPublicHoliday()),
        .. Regions(
            "CH", Abbreviated(Switzerland.OnlyOfficial, Switzerland.ALL), canton => new SwitzerlandPublicHoliday { Canton = canton }),
        Of("CZ", () => new CzechRepublicPublicHoliday()),
        Of("DE", () => new GermanPublicHoliday()),
        .. Regions("DE", Abbreviated(Germany.ALL), state => new GermanPublicHoliday { State = state }),
        Of("DK", () => new DenmarkPublicHoliday()),
        Of("EE", () => new EstoniaPublicHoliday()),
        Of("ES", () => new SpainPublicHoliday()),
        // Workplaces close on Midsummer Eve and Christmas Eve, although no law says so.
        Of("FI", () => new FinlandPublicHoliday(includeNonOfficialHolidays: true)),
        Of("FR", () => new FrancePublicHoliday()),
        .. Regions<France>(
            "FR",
            [
                ("57", France.AlsaceMoselle), ("67", France.AlsaceMoselle), ("68", France.AlsaceMoselle), ("6AE", France.AlsaceMoselle),
                ("971", France.Guadeloupe), ("972", France.Martinique), ("973", France.Guyane), ("974", France.Reunion),
                ("976", France.Mayotte), ("BL", France.SaintBarthelemy), ("MF", France.SaintMartin), ("NC", France.NouvelleCaledonie),
                ("PF", France.PolynesieFrancaise), ("WF", France.WallisEtFutuna),
            ],
            region => new FrancePublicHoliday { Region = region }),
        Of("GB", () => new UKBankHoliday()),
        .. Regions<Britain>(
            "GB",
            [("ENG", Britain.England), ("NIR", Britain.NorthernIreland), ("SCT", Britain.Scotland), ("WLS", Britain.Wales)],
            country => new UKBankHoliday(country)),
        Of("GR", () => new GreecePublicHoliday()),
        Of("HR", () => new CroatiaPublicHoliday()),
        Of("HU", () => new HungaryPublicHoliday()),
        Of("IE", () => new IrelandPublicHoliday()),
        Of("IT", () => new ItalyPublicHoliday()),
        Of("JP", () => new JapanPublicHoliday()),
        Of("KZ", () => new KazakhstanPublicHoliday()),
        Of("LT", () => new LithuaniaPublicHoliday()),
        Of("LU", () => new LuxembourgPublicHoliday()),
        Of("LV", () => new LatviaPublicHoliday()),
        Of("ME", () => new MontenegroPublicHoliday()),
        Of("MX", () => new MexicoPublicHoliday()),
        Of("NL", () => new DutchPublicHoliday()),
        Of("NO", () => new NorwayPublicHoliday()),
        Of("NZ", () => new NewZealandPublicHoliday()),
        .. Regions<NewZealand>(
            "NZ",
            [
                ("AUK", NewZealand.AUCKLAND), ("CAN", NewZealand.CANTERBURY), ("CIT", NewZealand.CHATHAM_ISLANDS),
                ("HKB", NewZealand.HAWKES_BAY), ("MBH", NewZealand.MARLBOROUGH), ("NSN", NewZealand.NELSON),
                ("NTL", NewZealand.NORTHLAND), ("OTA", NewZealand.OTAGO), ("STL", NewZealand.SOUTHLAND), ("TKI", NewZealand.TARANAKI),
                ("WGN", NewZealand.WELLINGTON), ("WTC", NewZealand.WESTLAND),
            ],
            district => new NewZealandPublicHoliday { ProvincialDistrict = district }),
        Of("PL", () => new PolandPublicHoliday()),
        Of("PT", () => new PortugalPublicHoliday()),
        .. Regions<Portugal>(
            "PT", [("20", Portugal.Acores), ("30", Portugal.Madeira)], region => new PortugalPublicHoliday { Region = region }),
        Of("RO", () => new RomanianPublicHoliday()),
        Of("RS", () => new SerbianPublicHoliday()),
        Of("SE", () => new SwedenPublicHoliday()),
        Of("SI", () => new SloveniaPublicHoliday()),
        Of("SK", () => new SlovakiaPublicHoliday()),
        Of("TR", () => new TurkeyPublicHoliday()),
        Of("US", () => new USAPublicHoliday()),
        Of("ZA", () => new SouthAfricaPublicHoliday()),
    ];

    public static IEnumerable<string> Codes => Known.Select(known => known.Code);

    /// <summary>The package's days of a year, mended by our own rules. It throws for a year that cannot be reckoned.</summary>
    public HolidayYear In(int year)
    {
        var days = new HolidayYear(year, DaysOf(year).Select(DateOnly.FromDateTime));
        var parts = Code.Split('-');
        CountryRules.Apply(parts[0], days);
        RegionRules.Apply(parts[0], parts.ElementAtOrDefault(1) ?? "", days);
        DecreedDays.Apply(Code, days);
        return days;
    }

    public static PublicHolidays? Find(string typed)
    {
        var code = Normalised(typed);
        return Known.FirstOrDefault(known => known.Code == code);
    }

    /// <summary>Lists the codes to offer for an unknown one: those of its country if that is known, or else all countries.</summary>
    public static string Alternatives(string typed)
    {
        var country = Normalised(typed).Split('-')[0];
        if (Codes.Contains(country))
            return $"Known for {country}: {string.Join(", ", Codes.Where(code => code.Split('-')[0] == country))}.";
        var withRegions = Codes.Where(code => code.Contains('-')).Select(code => code[..2]).Distinct();
        return $"Known: {string.Join(", ", Codes.Where(code => !code.Contains('-')))}; "
            + $"and regions such as DE-BY in {string.Join(", ", withRegions)}.";
    }

    private static string Normalised(string typed) => typed.Trim().ToUpperInvariant().Replace('_', '-').Split('-', 2) switch
    {
        ["UK", .. var region] => string.Join('-', ["GB", .. region]),
        var parts => string.Join('-', parts),
    };

    private static PublicHolidays Of(string code, Func<IPublicHolidays> create) => new(code, year => create().PublicHolidays(year));

    private static IEnumerable<PublicHolidays> Regions<T>(
        string country, (string Code, T Value)[] regions, Func<T, IPublicHolidays> create) =>
        regions.Select(region => Of($"{country}-{region.Code}", () => create(region.Value)));

    /// <summary>The regions of an enumeration whose names are their ISO codes.</summary>
    private static (string, T)[] Abbreviated<T>(params T[] notRegions) where T : struct, Enum =>
        [.. Enum.GetValues<T>().Except(notRegions).Select(region => (Enum.GetName(region) ?? "", region))];
}
