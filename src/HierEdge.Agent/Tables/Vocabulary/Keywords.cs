using System.Text;

namespace HierEdge.Agent.Tables.Vocabulary;

/// <summary>
/// The words that headers use for one thing, in the languages of meter exports. A <c>*</c> stands for the rest of a word.
/// </summary>
internal sealed class Keywords(string list)
{
    public static readonly Keywords Time = new("time* *time date* *datum* data day ts dt period* interval* start* end from hour* *zeit* "
        + "tag von beginn* fecha hora ora giorno dia jour heure horodat* tijd* dag tid* dato czas cas aika* epoch unix* utc when "
        + "changed updated ημερ* ωρα дата время *日* *时* *時* *일시* *시간* *날짜*");

    public static readonly Keywords Start = new("start* begin* from von ab debut inizio dalle inicio desde van fra fran od "
        + "начало *開始* *开始*");
    public static readonly Keywords End = new("end ends ending ende endtime enddate *endzeit* to until till bis fin fine alle hasta fim "
        + "tot eind* til slut* конец *終了* *结束*");

    public static readonly Keywords Utc = new("utc gmt zulu");
    public static readonly Keywords Local = new("local* lokal* ortszeit");
    public static readonly Keywords Months = new("month mon mo mm monat mois mese mes maand");
    public static readonly Keywords Days = new("day dy dd tag jour giorno dia dag");
    public static readonly Keywords Hour = new("hour hr he h stunde heure ora hora uur godzina timme time ωρα час");
    public static readonly Keywords Slot = new("period* interval* slot sp quarter");

    public static readonly Keywords Name = new("name naam nom nome nombre nazwa id entity meter* submeter sensor device channel "
        + "kanal canal node circuit series tag point site building zahler* zaehler* messstelle messpunkt zahlpunkt compteur "
        + "contatore contador mpan nmi cups pod prm pdl ean obis serial");

    public static readonly Keywords Value = new("value* state wert* valeur valor* waarde");
    public static readonly Keywords Unit = new("unit units uom einheit unite unita unidad* eenheid enhet jednostka");

    public static readonly Keywords Remark = new("*status quality flag* note notes comment* remark* estimated valid* qualitat bemerkung* "
        + "kommentar kennzeichen statut qualite stato estado metodo");

    public static readonly Keywords Summary = new("total* subtotal sum summe *summe gesamt* somme somma suma totaal razem average mean "
        + "min max minimum maximum mittel* итого всего συνολο *合計* *合计*");

    public static readonly Keywords Total = new("total totale totaal gesamt summe sum");

    public static readonly Keywords Energy = new("energ* *energie* consum* consom* usage used *verbrauch* verbruik forbruk* "
        + "forbrug zuzycie spotreba kulutus electric* elec strom* ενεργ* καταν* *энерг* потреб* *電力量* *电量* *사용량*");

    public static readonly Keywords Power = new("power *leistung puissance potenza potencia vermogen effekt moc vykon ισχυς мощност* *功率*");

    /// <summary>Most utilities mean power by "demand", but some mean energy.</summary>
    public static readonly Keywords Demand = new("demand");

    public static readonly Keywords Register = new("register* cumul* kumul* accumul* acumul* counter lifetime index odometer today "
        + "*zahlerstand* *zaehlerstand* *meterstand* stand matarstallning lettura lectura показани* *累計* *累计* *積算*");

    /// <summary>Ausgrid marks rows of gross generation with GG.</summary>
    public static readonly Keywords Export = new("export* return* feed *einspeis* teruglever* inject* immess* vertid* excedent* "
        + "generation generated generacion erzeugung opwek* received surplus gg oddan*");

    public static readonly Keywords Net = new("net netto nette neto neta saldo balance bilan*");
    public static readonly Keywords Reading = new("reading* read releve* odczyt* stav");

    /// <summary>Words that say how a meter is measured, and not which meter it is.</summary>
    public static readonly Keywords[] Measuring =
    [
        Energy, Power, Demand, Register, Reading, Value, Net,
        new("meter zahler compteur contador contatore active activa attiva wirk* real import* delivered bezug use interval daily avg mean"),
    ];

    public static readonly Keywords Main = new("main mains incomer incoming total totale totaal gesamt* summe sum overall whole "
        + "hauptzahler hauptzaehler hausanschluss hoofdmeter general generale principal principale");

    /// <summary>Words for all of a site, as in "Building total" or "Grand total".</summary>
    public static readonly Keywords Premises = new("building site house facility gebaude batiment edificio gebouw");
    public static readonly Keywords Whole = new("supply grid load grand");

    /// <summary>What a supplier or a building management system may list beside active electrical energy.</summary>
    public static readonly Keywords Medium = new("gas gaz gass aardgas erdgas* plyn kaasu газ* water wasser eau acqua agua vatten vand "
        + "woda voda vesi вода heat warme warmte fernwarme stadsverwarming fjarrvarme fjernvarme chaleur steam dampf oil react* reattiv* "
        + "metano maakaasu kaukolampo bierna blindarbeit blindenergie blindleistung apparent temperat* voltage cost costs");

    public static readonly Keywords Electricity = new("electric* elec elektri* elettric* strom el stroom sahko prad электр*");

    /// <summary>Titles of a column that says what each row measures.</summary>
    public static readonly Keywords Kind = new("type typ tipo soort commodity utility service medium sparte product energ* fluide");

    /// <summary>Numbers on a bill that are not its amount.</summary>
    public static readonly Keywords Billing = new("days tage jours dagen dias giorni hdd cdd degree gradtag* tax vat");

    /// <summary>Further things and places that have meters. Unlike <see cref="Load"/>, they do not change what other words mean.</summary>
    private static readonly Keywords Consumer = new("hvac ahu rtu ac ups it server* lift* elevator* kitchen* office* shop* workshop gym "
        + "garage warehouse laundry canteen cafe* tenant* flat apartment* unit panel circuit feeder oven* fridge* freezer* dishwasher "
        + "washer dryer light heating cooling ventilation ev charger* pv solar battery grid load* house north south east west other "
        + "kuche buro licht beleuchtung luftung heizung aufzug halle keuken kantoor verlichting cuisine bureau* eclairage cocina oficina* "
        + "alumbrado cucina uffici* luci kuchnia biuro serwer* winda router* beacon* signage sauna library bakery nursery care bar "
        + "school club surgery");

    /// <summary>Words for an amount that was planned or allowed, and not measured.</summary>
    private static readonly Keywords Plan = new("baseline budget* target forecast* predicted expected benchmark contract* capacity limit "
        + "vorjahr* sollwert prognose souscrite contratada");

    /// <summary>Things that use electricity, whatever else their name says: a water heater, a gas boiler's fan.</summary>
    public static readonly Keywords Load = new("heater* *pump* pompe pompa bomba boiler fan fans chiller* cooler compressor room "
        + "*raum plant station socket* plug* lighting lights lab electric* elec strom*");

    public static readonly Keywords Temperature = new("temp temps tempc tempf tmp tmpc tmpf *temperat* *temperatuur drybulb bulb oat "
        + "tair t2m *lampotila teplota homerseklet sicaklik suhu θερμοκρασ* температур* *温度* *気温* *气温* *기온* *온도*");

    public static readonly Keywords Outdoor = new("outdoor* outside out ambient air dry* oat aussen* außen* luft* ext* estern* buiten*");
    public static readonly Keywords NotOutdoor = new("dew* wet* feel* apparent indoor* inside room innen* raum* soil water supply min "
        + "max taupunkt*");

    public static readonly Keywords Money = new("cost costs price* charge charges preis* *kosten prix cout prezzo costo precio coste prijs "
        + "eur usd gbp chf");

    /// <summary>Words that rule a column out as electricity use, even if it is in kWh or kW.</summary>
    public static readonly Keywords NeverElectricity = new("gas gasverbr* erdgas* gaz steam thermal fernwarme* warmemenge* react* "
        + "reattiv* blinda* blinde* blindl* apparent* schein* cost costs price* preis* *kosten prix cout prezzo costo precio "
        + "coste prijs co2 carbon emission* min max minimum maximum газ* metano plyn plynu aardgas kaasu maakaasu kaukolampo fjarrvarme "
        + "fjernvarme stadsverwarming biern* jalov* reaktiv* loisenergia loisteho");

    /// <summary>Words that rule a column out as electricity use, unless its unit is electrical.</summary>
    public static readonly Keywords OtherMeasure = new("humid* *feucht* umidita humedad rh dew* wind windspeed *strahlung *radiation "
        + "irradian* pressure *druck rain* precip* cloud* water wasser* eau acqua agua volt* spannung tension* current amp amps ampere* "
        + "stromstarke corrente corriente intensi* frequen* factor pf cos flow volume occupan* tariff tarif rate soc rssi id mpan mprn ean "
        + "serial account number no nr row record table multiplier offset year month day weekday week hour minute jahr monat "
        + "duration dauer dst holiday lat latitude "
        + "lon longitude zip *湿度* *电压* *電圧* *电流* *電流* влажност* напряжен* υγρασ*");

    public static readonly Keywords Place = new("wing block building phase floor zone hall tower area level");

    private readonly HashSet<string> whole = [.. list.Split(' ').Where(entry => !entry.Contains('*'))];
    private readonly string[] patterns = [.. list.Split(' ').Where(entry => entry.Contains('*'))];

    /// <summary>
    /// Splits a header into words, in lower case and without accents. <c>OutsideDryBulb_2</c> gives outside, dry, bulb and 2.
    /// </summary>
    public static string[] Split(string text)
    {
        var words = new StringBuilder();
        var previous = ' ';
        foreach (var letter in text.Take(200))
        {
            words.Append(char.IsUpper(letter) && char.IsLower(previous) ? " " : "");
            words.Append(char.IsLetterOrDigit(letter) ? NameText.Fold(letter) : ' ');
            previous = letter;
        }
        return words.ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }

    /// <summary>Splits a title. In a name such as "Cost centre 12" or "Day nursery", the word that would mislead becomes "area".</summary>
    public static string[] SplitTitle(string title)
    {
        var words = Split(title);
        bool IsPartOfName(int at) => words[at..] switch
        {
            ["cost", "centre" or "center", _, ..] or ["energy", "centre" or "center", ..] or ["power", "house"] => true,
            ["temp", _, ..] => at > 0 && words[at - 1] is "low" or "medium" or "high" && NameAConsumer(words[^1..]),
            ["day" or "year" or "status", .., var last] => at == 0 && (last is "block" or "room" or "centre" or "center" or "nursery"
                or "care" or "bar" or "cafe" or "school" or "club" or "surgery"),
            _ => false,
        };
        return [.. words.Select((word, at) => IsPartOfName(at) ? "area" : word)];
    }

    /// <summary>Whether a title is like "Baseline" or "Last year".</summary>
    public static bool NameAComparison(string[] words) => Plan.AreIn(words)
        || words.Zip(words.Skip(1)).Any(pair => pair is ("last" or "previous" or "prior", "year" or "month" or "week"));

    /// <summary>Whether a title is like "Hot water pump 2", and has no further word as "Fan speed" does.</summary>
    public static bool OnlyNameAConsumer(string[] words) => words.All(word => word.Length == 1 || word.All(char.IsAsciiDigit)
        || NameAConsumer([word]) || Premises.Has(word) || Medium.Has(word) || Array.Exists(Measuring, each => each.Has(word))
        || Whole.Has(word) || word is "hot" or "cold" or "chilled" or "centre" or "center" or "previous");

    public static bool NameAConsumer(string[] words) =>
        Load.AreIn(words) || Consumer.AreIn(words) || Place.AreIn(words) || Main.AreIn(words);

    /// <summary>Whether a cell is like "Gas" or "Natural gas usage", and not like "Water Street".</summary>
    public static bool NameAnotherMedium(string cell) => Split(cell) is var words && Medium.AreIn(words) && words.All(word =>
        Medium.Has(word) || Energy.Has(word) || Power.Has(word)
            || word is "natural" or "naturel" or "district" or "hot" or "cold" or "chilled");

    public bool AreIn(string text) => AreIn(Split(text));

    public bool AreIn(string[] words) => words.Any(Has);

    public bool Has(string word)
    {
        var stem = word.AsSpan().TrimEnd("0123456789");
        if (whole.Contains(word) || whole.GetAlternateLookup<ReadOnlySpan<char>>().Contains(stem))
            return true;
        foreach (var pattern in stem.Length > 0 ? patterns : [])
        {
            var matches = pattern.AsSpan() switch
            {
                ['*', .. var part, '*'] => stem.IndexOf(part) >= 0,
                ['*', .. var part] => stem.EndsWith(part),
                var start => stem.StartsWith(start[..^1]),
            };
            if (matches)
                return true;
        }
        return false;
    }
}
