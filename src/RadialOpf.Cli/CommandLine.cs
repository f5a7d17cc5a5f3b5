using System.CommandLine;
using System.CommandLine.Parsing;
using RadialOpf.Cli.Commands;
using RadialOpf.Cli.Output;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Storage.Blobs;

namespace RadialOpf.Cli;

/// <summary>Finds the command, runs it, and turns its errors into messages and exit codes.</summary>
internal static class CommandLine
{
    public static RootCommand Create(Terminal terminal) =>
        new("Hosting capacity and certified optimal power flow for fleets of radial feeders.")
        {
            new InitCommand(terminal),
            new RunCommand(terminal),
            new ViewCommand(terminal),
            new ReportCommand(terminal),
            new MapCommand(terminal),
            new QueryCommand(terminal),
            new CompareCommand(terminal),
            new ReplayCommand(terminal),
            new HostingCommand(terminal),
            new WhatIfCommand(terminal),
            new QueueCommand(terminal),
            new TimeSeriesCommand(terminal),
            new ProfileCommand(terminal),
            new FlowCommand(terminal),
            new CheckCommand(terminal),
            new InspectCommand(terminal),
            new OpfCommand(terminal),
            new EnvelopeCommand(terminal),
            new ExportCommand(terminal),
            new ConvertCommand(terminal),
            new ServeCommand(terminal),
            new StatusCommand(terminal),
            new DownloadCommand(terminal),
            ChangeStudyCommand.Cancel(terminal),
            ChangeStudyCommand.Resume(terminal),
            new DeleteCommand(terminal),
            new ReproduceCommand(terminal),
        };

    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        RootCommand root = Create(terminal);

        // A name that starts with @ is a name, not a file of further arguments.
        ParseResult parsed = root.Parse(
            args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
            return ReportUsage(parsed, terminal);
        var command = parsed.CommandResult.Command as CliCommand;
        using var interruption = new Interruption(terminal, () => command?.AfterStop(parsed), command?.StopTimeout);
        var invocation = new InvocationConfiguration
        {
            Output = terminal.Out,
            Error = terminal.Error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        try
        {
            return await parsed.InvokeAsync(invocation, interruption.Token);
        }
        catch (OperationCanceledException) when (interruption.Token.IsCancellationRequested)
        {
            return ExitCode.NoValidAnswer;
        }
        catch (OutOfMemoryException)
        {
            terminal.Fail(MemoryBudget.RanOut);
            return ExitCode.NoValidAnswer;
        }
        catch (InputException error)
        {
            terminal.Fail(error.Message);
            return ExitCode.BadInput;
        }
        catch (RadialOpfException error)
        {
            terminal.Fail(error.Message);
            return (int?)error.Status is null or >= 500 ? ExitCode.NoValidAnswer : ExitCode.BadInput;
        }
        catch (Exception error) when (error is BlobStoreException or IOException or UnauthorizedAccessException)
        {
            terminal.Fail(error.Message);
            return ExitCode.NoValidAnswer;
        }
    }

    private static int ReportUsage(ParseResult parsed, Terminal terminal)
    {
        Command command = parsed.CommandResult.Command;
        IEnumerable<string> known = command.Subcommands.Select(child => child.Name).Concat(
            command.Options.Select(option => option.Name));
        string suggestion = parsed.UnmatchedTokens is [var first, ..] ? Spelling.Suggest(first, known) : "";
        string problems = string.Join(' ', parsed.Errors.Select((ParseError error) => error.Message).Distinct());
        terminal.Fail($"{problems}{suggestion} See 'radialopf{(command is RootCommand ? "" : $" {command.Name}")} --help'.");
        return ExitCode.BadInput;
    }
}
