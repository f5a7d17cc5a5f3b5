using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Envelope;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Sites;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Envelope;

namespace RadialOpf.Cli.Commands;

internal sealed class EnvelopeCommand : FeederCommand
{
    private readonly Option<string?> sites, sitesFile;
    private readonly Func<ParseResult, ProfileSource?> profile;
    private readonly Func<ParseResult, HoursSetting?> hours;
    private readonly Func<ParseResult, Feeder, Connections> connect;
    private readonly Option<Sharing> sharing;
    private readonly Option<double?> minPf, vMin, vMax;
    private readonly Option<int> samples;
    private readonly Option<OnOrOff> ratings;
    private readonly Func<ParseResult, Scales> scales;
    private readonly Func<ParseResult, (NetworkModel? Network, bool Controls, JudgedPart Judge)> network;

    public EnvelopeCommand(Terminal terminal) : base("envelope", "Find what candidate sites can safely use together.", terminal)
    {
        sites = Text("--sites", "Their buses, with commas between.");
        sitesFile = Text("--sites-file", "Or a CSV file with the column bus, and perhaps max_kw and feeder.");
        sharing = Choice<Sharing>("--sharing", "The largest total, or the same for each.");
        minPf = Number("--min-pf", "Let inverters absorb reactive power, down to this power factor. [default: 1]");
        network = NetworkOptions("the feeder's own");
        profile = ProfileOption(
            "A year in which it must hold: a CSV file, a workbook, builtin:synthetic, or own. [default: one snapshot]");
        hours = HoursOption(8760);
        connect = ConnectionOptions("They count as connected.", withSubstation: false);
        scales = ScaleOptions();
        vMin = Number("--v-min", "A voltage floor in pu, in place of the feeder's own.");
        vMax = Number("--v-max", "A voltage ceiling in pu, in place of the feeder's own.");
        ratings = Choice<OnOrOff>("--ratings", "Whether lines and transformers must stay within their ratings.");
        samples = Declare(new Option<int>("--samples")
        {
            Description = "Combinations of outputs to check with the AC power flow.",
            DefaultValueFactory = _ => EnvelopeOptions.DefaultSamples,
        });
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        bool usesEquivalent = feeder.IsThreePhase && network(parsed).Network == NetworkModel.Balanced;
        if (usesEquivalent)
            Balanced(feeder);
        var options = new EnvelopeOptions
        {
            Network = network(parsed).Network,
            Controls = network(parsed).Controls,
            Judge = network(parsed).Judge,
            Sites = ReadSites(feeder, parsed),
            Queue = connect(parsed, feeder).Queue?.Projects ?? [],
            Sharing = parsed.GetValue(sharing),
            MinPf = parsed.GetValue(minPf) ?? 1,
            Scales = scales(parsed),
            VMinPu = parsed.GetValue(vMin),
            VMaxPu = parsed.GetValue(vMax),
            Ratings = parsed.GetValue(ratings) == OnOrOff.On,
            Samples = parsed.GetValue(samples),
        };
        options = EnvelopeAnalysis.InYear(options, feeder, profile(parsed)?.Inline(""), hours(parsed), default);
        Terminal.Warn(options.Year?.Warnings ?? []);
        EnvelopeResult result = JointCapacity.Find(feeder, options);
        if (WantsJson(parsed))
        {
            JsonObject json = JsonSerializer.SerializeToNode(result, DocumentWriter.ResultOptions)!.AsObject();
            json.Insert(0, "feeder", feeder.Name);
            json.Insert(1, "balanced_equivalent", usesEquivalent);
            Terminal.Json(json);
        }
        else
        {
            Print(feeder, result);
        }
        return result.TotalKw is null ? ExitCode.NoValidAnswer : ExitCode.Done;
    }

    private static string LimitingOutputs(IReadOnlyList<SiteAllocation> sites)
    {
        string[] down = [.. sites.Where(site => site is { Kw: > 0, LimitingShare: < 1 })
            .Select(site => site.LimitingShare == 0 ? $"{site.Bus} off" : $"{site.Bus} at {100 * site.LimitingShare:0}%")];
        return sites[0].LimitingShare is null ? "" : down.Length == 0 ? ", with every site on"
            : $", with {Core.ThreePhase.ThreePhaseFeeder.Some(down)}";
    }

    private Site[] ReadSites(Feeder feeder, ParseResult parsed)
    {
        (string? list, string? path) = (parsed.GetValue(sites), parsed.GetValue(sitesFile));
        if (list is null == path is null)
            throw new InputException("Give either --sites, such as --sites 18,33, or --sites-file.");
        if (list is not null)
        {
            return [.. list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Select((bus, i) => new Site(bus, null, i + 1))];
        }
        var warnings = new List<string>();
        ILookup<bool, SiteRow> rows = SiteFile.Read(path!, warnings).ToLookup(row => (row.Feeder ?? feeder.Name) == feeder.Name);
        if (rows[false].Count() is > 0 and var others)
            warnings.Add($"{others} site(s) are on feeders other than '{feeder.Name}', and are left out.");
        Terminal.Warn(warnings);
        return [.. rows[true].Select(row => new Site(row.Bus, row.MaxKw, row.Row))];
    }

    private void Print(Feeder feeder, EnvelopeResult result)
    {
        Terminal.Line($"{feeder.Name}: {Spelling.Word(result.Status)}. {result.Summary}");
        if (result.Certificate is not { } certificate)
            return;

        // Rounded down, since a planner signs for these figures.
        Terminal.Table(["Site", "kW", "kvar", "Power factor"], result.Sites.Select(site =>
            new[] { site.Bus, $"{Math.Floor(10 * site.Kw + 1e-3) / 10:0.0}", OpfReport.Fixed(site.Kvar, 1),
                $"{site.Pf:0.000}" }));
        string? at = result.Limit?.EndsWith("voltage", StringComparison.Ordinal) == true
            ? new PlaceNames(feeder.IsThreePhase).Node(result.At)
            : result.At;
        string where = at is null ? "" : $" at {at}", when = result.Hour is null ? "" : $" on {result.Hour}";
        Terminal.Line($"Limited by {result.Limit}{where}{when}{LimitingOutputs(result.Sites)}.");
        if (result.UpperBoundKw is { } bound)
            Terminal.Line($"By plain SOCP, no allocation is above {Math.Ceiling(bound):N0} kW.");
        string c1 = certificate.BoundKw is null ? "" : $" C1 {(certificate.C1Holds ? "holds" : "does not hold")}.";
        Terminal.Line($"At full output: {OpfReport.Describe(certificate.Replay)}.{c1}");
        Terminal.Line($"Not assessed: {string.Join(", ", certificate.NotAssessed)}.");
    }
}
