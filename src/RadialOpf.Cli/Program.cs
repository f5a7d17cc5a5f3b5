using RadialOpf.Cli;
using RadialOpf.Cli.Output;

return await CommandLine.RunAsync(args, new Terminal(Console.Out, Console.Error, interactive: true));
