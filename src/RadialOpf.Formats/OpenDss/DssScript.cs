using System.Text.RegularExpressions;
using RadialOpf.Core;

namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// Carries out the commands of a script that build or change the circuit. None runs a program or writes a file.
/// </summary>
internal sealed class DssScript
{
    private const int DeepestRedirect = 32;
    private const int WorkPerStatement = 100;

    public static readonly DssNames Commands = new("""
        new edit more m ~ select save show solve enable disable plot reset compile set dump open close redirect help quit ? next
        panel sample clear about calcvoltagebases setkvbase buildy get init export fileedit voltages currents powers seqvoltages
        seqcurrents seqpowers losses phaselosses cktlosses allocateloads formedit totals capacity classes userclasses zsc zsc10
        zscrefresh ysc puvoltages varvalues varnames buscoords makebuslist makeposseq reduce interpolate alignfile top rotate
        vdiff summary distribute di_plot comparecases yearlycurves cd visualize closedi doscmd estimate reconductor _initsnap
        _solvenocontrol _samplecontrols _docontrolactions _showcontrolqueue _solvedirect _solvepflow addbusmarker uuids
        setloadandgenkv cvrtloadshapes nodediff rephase setbusxy updatestorage obfuscate latlongcoords batchedit pstcalc variable
        reprocessbuses clearbusmarkers relcalc var cleanup finishtimestep nodelist connect disconnect remove calcincmatrix
        calcincmatrix_o refine_buslevels calclaplacian exportoverloads exportvviolations zsc012 allpceatbus allpdeatbus
        totalpowers giscoords clearall comhelp newactor wait solveall guids
        """);

    private static readonly DssNames SwitchArguments = new("object terminal conductor");
    private static readonly DssNames BaseArguments = new("bus kvll kvln");
    private static readonly DssNames PlaceArguments = new("bus x y");

    private readonly DssFiles files;
    private readonly List<string> openFiles = [];
    private readonly DssVariables variables;
    private readonly HashSet<int> solvesToRun;
    private int solveCount;
    private DssCircuit circuit;
    private DssObject? active;
    private (string File, int Line) place;

    private DssScript(string path, double frequencyHz, int[] solves)
    {
        files = new DssFiles(Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder : ".");
        variables = new DssVariables(files);
        circuit = new DssCircuit(files, frequencyHz);
        solvesToRun = [.. solves];
    }

    /// <summary>
    /// Runs a master file and all that it redirects to. Of its <c>Solve</c> lines, only those numbered are carried out.
    /// </summary>
    public static DssCircuit Run(string path, double frequencyHz, int[] solves)
    {
        var script = new DssScript(path, frequencyHz, solves);
        script.Run(path, script.files.ReadText(path));
        script.files.Warnings.ForEach(script.circuit.Warn);
        return script.circuit;
    }

    private void Run(string path, string text)
    {
        openFiles.Add(Path.GetFullPath(path));
        foreach (var (number, line) in DssTokenizer.Statements(text))
        {
            place = (path, number);
            try
            {
                // People leave out the blank after a tilde.
                Execute(DssTokenizer.Split(line.Span.TrimStart() is ['~', .. var rest] ? $"~ {rest}" : line.Span));
            }
            catch (InputException error) when (error.File is null)
            {
                throw new InputException(char.ToUpperInvariant(error.Problem[0]) + error.Problem[1..], number, path);
            }
        }
        openFiles.RemoveAt(openFiles.Count - 1);
    }

    private void Execute(List<DssParameter> statement)
    {
        if (statement.Count == 0)
            return;
        files.Spend(WorkPerStatement);
        for (int k = 0; k < statement.Count; k++)
            statement[k] = statement[k] with { Value = variables.Substitute(statement[k].Value) };
        if (statement[0].Name is { } target)
        {
            Assign(target, statement);
            return;
        }

        DssValue word = statement[0].Value;
        statement.RemoveAt(0);
        string command = Commands.Find(word.Text) ?? throw DssValue.Error($"'{word.Excerpt}' is not an OpenDSS command");
        switch (command)
        {
            case "new": New(statement); break;
            case "edit": Edit(Named(First(statement, command)), statement[1..]); break;
            case "more" or "m" or "~": Edit(active ?? throw DssValue.Error("there is no object to continue"), statement); break;
            case "select" when !First(statement, command).Text.StartsWith("circuit", StringComparison.OrdinalIgnoreCase):
                active = Named(statement[0].Value);
                break;
            case "batchedit": BatchEdit(First(statement, command), statement[1..]); break;
            case "enable" or "disable": Enable(First(statement, command), command == "enable"); break;
            case "open" or "close": Switch(Arguments(SwitchArguments, statement), command == "open"); break;
            case "set": SetOptions(statement); break;
            case "solve": Solve(statement); break;
            case "redirect" or "compile": Redirect(First(statement, command), keepFolder: command == "compile"); break;
            case "cd": ChangeFolder(First(statement, command)); break;
            case "clear" or "clearall": (circuit, active) = (new DssCircuit(files, circuit.FrequencyHz), null); break;
            case "buscoords" or "latlongcoords":
                DssBusCommands.ReadCoordinates(circuit, files, First(statement, command), command == "latlongcoords");
                break;
            case "setbusxy" or "setkvbase":
                DssBusCommands.Describe(circuit, Arguments(command == "setbusxy" ? PlaceArguments : BaseArguments, statement));
                break;
            case "var": statement.ForEach(variables.Define); break;
            case "allocateloads" or "estimate": Try(word.Text, () => DssLoadCommands.Allocate(circuit)); break;
            case "setloadandgenkv": DssLoadCommands.RateByBus(circuit); break;
            case "reduce": circuit.Warn("A Reduce line was skipped: the whole circuit is studied, with all its buses."); break;
            case "doscmd": circuit.Warn("A DOScmd line was skipped: scripts never run programs here."); break;
            case "makeposseq" or "reconductor" or "rephase" or "remove" or "capacity":
                Try(word.Text, () => throw new DssRefusal("this command, which changes the circuit,", DssRefusal.SaveFirst));
                break;
        }
        if (command is "enable" or "disable" or "open" or "close" or "allocateloads" or "estimate" or "setloadandgenkv")
            circuit.Solves.NoteChange();
    }

    private void Try(string name, Action command)
    {
        try
        {
            command();
        }
        catch (DssRefusal refusal)
        {
            circuit.Refused.Add((name, refusal.Message, place.File, place.Line));
        }
    }

    private void Solve(List<DssParameter> options)
    {
        SetOptions(options);
        circuit.Solves.NoteSolve(++solveCount, circuit);
        if (solvesToRun.Contains(solveCount))
            DssSolves.Solve(circuit);
    }

    private static DssValue First(List<DssParameter> statement, string command) =>
        statement is [{ Value.Text.Length: > 0 } first, ..] ? first.Value : throw DssValue.Error($"{command} needs an argument");

    private static Dictionary<string, DssValue> Arguments(DssNames names, List<DssParameter> statement)
    {
        var arguments = new Dictionary<string, DssValue>(StringComparer.Ordinal);
        foreach (var (name, value) in names.Resolve(statement))
            arguments[name] = value;
        return arguments;
    }

    /// <summary>Splits <c>class.name</c>. Without a class, that of the object in hand is meant.</summary>
    private (string Class, string Name) Split(DssValue fullName) => fullName.Text.Split('.', 2) switch
    {
        [var className, { Length: > 0 } name] when className.Equals("circuit", StringComparison.OrdinalIgnoreCase) =>
            ("Circuit", name),
        [var className, { Length: > 0 } name] => (DssCircuit.ClassNamed(className), name),
        [var name] when active is not null => (active.ClassName, name),
        _ => throw DssValue.Error($"'{fullName.Excerpt}' must be written as class.name"),
    };

    private DssObject Named(DssValue fullName)
    {
        (string className, string name) = Split(fullName);
        if (className == "Circuit")
            (className, name) = ("Vsource", "source");
        return circuit.Get<DssObject>(className, new DssValue(name, Quoted: false));
    }

    private void New(List<DssParameter> statement)
    {
        (string className, string name) = Split(First(statement, "New"));
        if (className == "Circuit")
        {
            circuit.Name = circuit.Name is null ? name : throw DssValue.Error("this is a second circuit; put Clear before it");
            (className, name) = ("Vsource", "source");
        }

        // Libraries of codes and shapes are often read twice, but a second line or load of one name may be a mistake.
        DssObject? existing = circuit.Find(className, name);
        if (existing is DssElement and not (DssUnmodelled or DssMeter or DssSource or { ClassName: "XfmrCode" }))
        {
            if (circuit.AllowsDuplicates)
                (existing, name) = (null, $"{name}#{circuit.Count}");
            else
                circuit.Redefined.Add($"{existing.FullName} (line {place.Line} of {Path.GetFileName(place.File)})");
        }
        Edit(existing ?? circuit.Create(className, name, place), statement[1..]);
    }

    /// <summary>Handles <c>class.name.property=value</c>, <c>name.property=value</c> and <c>property=value</c>.</summary>
    private void Assign(string target, List<DssParameter> statement)
    {
        int dot = target.LastIndexOf('.');
        DssObject item = dot >= 0 ? Named(new DssValue(target[..dot], Quoted: false))
            : active ?? throw DssValue.Error("this line has no command");
        statement[0] = statement[0] with { Name = target[(dot + 1)..] };
        Edit(item, statement);
    }

    private void Edit(DssObject item, List<DssParameter> parameters)
    {
        string? property = null;
        try
        {
            var read = parameters.Where(parameter => item is DssUnmodelled ? DssUnmodelled.Matters(parameter)
                : item is not DssDevice { HasEquations: true } || parameter.Name is null
                || item.Properties.Find(parameter.Name) is not null);
            foreach (var (name, value) in item.Properties.Resolve(read))
            {
                property = name;
                if (name == "like")
                    item = circuit.Put(circuit.Get<DssObject>(item.ClassName, value).CopyAs(item));
                else
                    Set(item, name, value);
                property = null;
            }
            item.EndEdit();
        }
        catch (InputException error) when (error.File is null)
        {
            throw new InputException($"{item.FullName}{(property is null ? "" : $", {property}")}: {error.Problem}");
        }
        if (item is not (DssUnmodelled or DssMeter) && item is DssElement)
            circuit.Solves.NoteChange();
        active = item;
    }

    private void Set(DssObject item, string property, DssValue value)
    {
        try
        {
            item.Set(property, value, circuit);
            item.Refused = item.Refused.Remove(property);
            circuit.Clock.NoteSetting(item, property, value);
        }
        catch (DssRefusal refusal)
        {
            item.Refused = item.Refused.SetItem(property, (refusal.Message, place.File, place.Line));
        }
    }

    private void BatchEdit(DssValue pattern, List<DssParameter> parameters)
    {
        (string className, string expression) = Split(pattern);
        Regex names;
        try
        {
            names = expression.Length <= 500
                ? new Regex(expression, RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.NonBacktracking)
                : throw new NotSupportedException();
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw DssValue.Error($"'{pattern.Excerpt}' is not class.pattern with a plain regular expression");
        }
        files.Spend(1_000_000 + 10L * circuit.Count);
        DssObject[] matching = [.. circuit.Objects.Where(item => item.ClassName == className && names.IsMatch(item.Name))];
        foreach (DssObject item in matching)
        {
            files.Spend(parameters.Sum(parameter => WorkPerStatement + (long)parameter.Value.Text.Length));
            Edit(item, parameters);
        }
    }

    private void Enable(DssValue fullName, bool enabled)
    {
        (string className, string name) = Split(fullName);
        files.Spend(name == "*" ? 10L * circuit.Count : 0);
        var named = name == "*" ? circuit.Objects.Where(item => item.ClassName == className) : [Named(fullName)];
        foreach (DssElement element in named.OfType<DssElement>())
            element.Enabled = enabled;
    }

    private void Switch(Dictionary<string, DssValue> arguments, bool open)
    {
        DssElement element = circuit.Element(
            arguments.TryGetValue("object", out DssValue name) ? name : throw DssValue.Error("name an element"));
        int terminal = arguments.TryGetValue("terminal", out DssValue given) ? given.Integer(1, element.TerminalCount) : 1;
        element.Switch(terminal, arguments.TryGetValue("conductor", out given) ? given.Integer(0, element.Phases + 1) : 0, open);
        active = element;
    }

    private void SetOptions(List<DssParameter> statement)
    {
        foreach (var (option, value) in DssOptions.Names.Resolve(statement))
        {
            if (option == "datapath")
                ChangeFolder(value);
            else if (option is "element" or "object")
                active = Named(value);
            else
                Try($"Set {option}", () => DssOptions.Set(option, value, circuit));
            if (option is "loadmult" or "genmult" or "year" or "controlmode" or "loadmodel" or "allocationfactors" or "cfactors")
                circuit.Solves.NoteChange();
        }
    }

    // Scripts often name a folder on their author's computer. Their files are then looked for beside them.
    private void ChangeFolder(DssValue folder) => files.Folder = files.TryFind(folder.Text, isFolder: true) ?? files.Folder;

    private void Redirect(DssValue name, bool keepFolder)
    {
        string path = files.Find(name), folder = files.Folder;
        if (openFiles.Contains(path) || openFiles.Count == DeepestRedirect)
        {
            throw DssValue.Error(
                $"the redirects form a cycle: {string.Join(" > ", openFiles.Append(path).Select(Path.GetFileName))}");
        }
        files.Folder = Path.GetDirectoryName(path)!;
        Run(path, files.ReadText(path));
        if (!keepFolder)
            files.Folder = folder;
    }
}
